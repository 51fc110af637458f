#include <winnow/design.hpp>

#include "numerics/geometry/boundary.hpp"
#include "numerics/sampling/spread.hpp"

namespace winnow {
namespace {

class Vertices : public Design {
 public:
  using Design::Design;

  void declare() const { trait(WINNOW_TRAIT_OWN_SIZE); }

  /// Returns every vertex if `count` is 0. Otherwise returns the best-spread `count` of them,
  /// adding inner points if there are too few.
  Matrix generate(const Space& space, std::size_t count, Random& random) const {
    if (count == 0 && !has_few_corners(space))
      throw BadOption(
          "there are too many vertices with this number of inputs. Give 'points' to take some "
          "of them.");
    const Matrix inner =
        feasible_points(space, std::max<std::size_t>(200, 4 * count), host(), random);
    Matrix points = feasible_corners(space, 4 * count, inner.row(0), random);
    if (count == 0) return points;
    if (count <= points.rows()) return points.select(spread_rows(points, count));
    for (const std::size_t i : spread_rows(inner, count - points.rows(), points))
      points.add_row(inner.row(i));
    return points;
  }
};

}  // namespace
}  // namespace winnow

WINNOW_PLUGINS(winnow::design<winnow::Vertices>(
    "vertices", "The corners of the inputs' box, as cut by the constraints"))
