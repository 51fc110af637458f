#include <algorithm>
#include <cmath>
#include <winnow/design.hpp>

#include "numerics/outputs/replicates.hpp"
#include "numerics/sampling/spread.hpp"

namespace winnow {
namespace {

class Grid : public Design {
 public:
  using Design::Design;

  void declare() const {
    if (!levels_.empty()) trait(WINNOW_TRAIT_OWN_SIZE);
  }

  /// Without `levels`, the finest grid that has at most `count` points within the constraints.
  Matrix generate(const Space& space, std::size_t count, Random& /*random*/) const {
    const std::size_t dimension = space.dimension();
    if (levels_.size() > 1 && levels_.size() != dimension) {
      throw BadOption("'levels' needs one number, or one for each of the " +
                      std::to_string(dimension) + " varied inputs.");
    }
    std::vector<double> levels =
        levels_.size() > 1 ? levels_ : std::vector(dimension, levels_.empty() ? 2 : levels_[0]);
    if (size_of(levels) > most_points) {
      throw BadOption(
          "the grid would have over two million points. Give fewer 'levels', or use sobol.");
    }
    Matrix best = lay_out(space, levels);
    while (levels_.empty()) {
      for (double& level : levels) level += std::floor(1 + level / 500);
      if (size_of(levels) > std::min(most_points, 200.0 * static_cast<double>(count) + 1e4)) break;
      Matrix finer = lay_out(space, levels);
      if (finer.rows() > count && !best.empty()) break;
      best = std::move(finer);
    }
    if (best.empty())
      throw BadOption(
          "no point of the grid meets the constraints. Give more 'levels', or use sobol.");
    return best;
  }

 private:
  static constexpr double most_points = 2e6;

  static double size_of(const std::vector<double>& levels) {
    double size = 1;
    for (const double level : levels) size *= std::floor(level);
    return size;
  }

  static Matrix lay_out(const Space& space, std::vector<double> levels) {
    for (std::size_t k = 0; k < levels.size(); ++k) {
      // A log scale needs more levels than there are whole values to reach them all.
      if (space.levels(k) > 0)
        levels[k] = std::min(levels[k], 8.0 * static_cast<double>(space.levels(k)));
    }
    Matrix points(static_cast<std::size_t>(size_of(levels)), levels.size());
    for (std::size_t i = 0; i < points.rows(); ++i) {
      std::size_t rest = i;
      for (std::size_t k = levels.size(); k-- > 0;) {
        const auto steps = static_cast<std::size_t>(levels[k]);
        points(i, k) =
            steps > 1 ? static_cast<double>(rest % steps) / static_cast<double>(steps - 1) : 0.5;
        rest /= steps;
      }
    }
    space.snap(points);
    return Sites(feasible_rows(space, points)).points;
  }

  std::vector<double> levels_ =
      numbers_option("levels", {}, "values of each input: one number, or one per input", {1, 1e6});
};

}  // namespace
}  // namespace winnow

WINNOW_PLUGINS(winnow::design<winnow::Grid>(
    "grid", "Every combination of evenly spaced values, ends included"))
