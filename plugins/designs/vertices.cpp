#include <cmath>
#include <winnow/design.hpp>

#include "numerics/level_sampler.hpp"
#include "numerics/polytope.hpp"
#include "numerics/replicates.hpp"
#include "numerics/spread.hpp"

namespace winnow {
namespace {

class Vertices : public Design {
 public:
  using Design::Design;

  void declare() const { trait(WINNOW_TRAIT_OWN_SIZE); }

  /// With a `count`, the best spread of the vertices, or all of them and then inner points.
  Matrix generate(const Space& space, std::size_t count, Random& random) const {
    Matrix points = corners(space, count, random);
    const Matrix inner =
        feasible_points(space, std::max<std::size_t>(200, 4 * count), host(), random);
    for (std::size_t i = 0; i < points.rows(); ++i) pull_inside(space, points.row(i), inner.row(0));
    space.snap(points);
    points = Sites(points).points;
    if (count == 0) return points;
    if (count <= points.rows()) return points.select(spread_rows(points, count));
    for (const std::size_t i : spread_rows(inner, count - points.rows(), points))
      points.add_row(inner.row(i));
    return points;
  }

 private:
  static Matrix corners(const Space& space, std::size_t count, Random& random) {
    const std::size_t dimension = space.dimension();
    if (dimension <= (space.constrained() ? 13 : 16)) {
      Matrix points = polytope_vertices(dimension, space.half_spaces());
      space.from_linear(points);
      return points;
    }
    if (count == 0)
      throw BadOption("so many inputs have too many vertices. Give 'points' to take some of them.");
    Matrix points = uniform_points(4 * count, dimension, random);
    std::transform(points.data(), points.data() + points.values().size(), points.data(),
                   [](double x) { return std::round(x); });
    return points;
  }

  /// Rounding, a strict inequality or a curved constraint may leave a corner outside. It then moves
  /// toward an inner point until it is just within.
  static void pull_inside(const Space& space, std::span<double> corner,
                          std::span<const double> inner) {
    Matrix trial = Matrix::copy_of(corner.data(), 1, corner.size());
    const auto holds_at = [&](double share) {
      for (std::size_t k = 0; k < corner.size(); ++k)
        trial(0, k) = std::lerp(corner[k], inner[k], share);
      return space.violation(trial)[0] == 0;
    };
    if (holds_at(0)) return;
    double outside = 0;
    double inside = holds_at(1e-12) ? 1e-12 : 1;
    while (inside - outside > 1e-9) {
      const double middle = (inside + outside) / 2;
      (holds_at(middle) ? inside : outside) = middle;
    }
    holds_at(inside);
    std::ranges::copy(trial.values(), corner.begin());
  }
};

}  // namespace
}  // namespace winnow

WINNOW_PLUGINS(winnow::design<winnow::Vertices>(
    "vertices", "The corners of the inputs' box, as cut by the constraints"))
