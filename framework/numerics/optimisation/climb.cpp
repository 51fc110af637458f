#include "numerics/optimisation/climb.hpp"

#include <algorithm>
#include <cmath>

namespace winnow {

std::vector<double> climb(const Space& space, Matrix& points, const Heights& heights,
                          const Matrix& guides, int steps, Random& random) {
  std::vector<double> reached = heights(points);
  std::vector<double> strides(points.rows(), 0.3);
  for (int step = 0; step < steps; ++step) {
    Matrix trial = points;
    for (std::size_t i = 0; i < trial.rows(); ++i) {
      const std::span<double> point = trial.row(i);
      const double length = random.normal(0, strides[i]);
      if (space.constrained() && random.chance(0.5)) {
        const auto from = guides.row(random.below(guides.rows()));
        const auto to = guides.row(random.below(guides.rows()));
        for (std::size_t k = 0; k < point.size(); ++k) point[k] += length * (to[k] - from[k]);
      } else {
        const std::size_t k = random.below(point.size());
        const double least = space.levels(k) > 0 ? 1 / static_cast<double>(space.levels(k)) : 0;
        point[k] += std::copysign(std::max(std::abs(length), least), length);
      }
      for (double& x : point) x = std::clamp(x, 0.0, 1.0);
    }
    space.snap(trial);
    const std::vector<double> violation = space.violation(trial);
    const std::vector<double> values = heights(trial);
    for (std::size_t i = 0; i < trial.rows(); ++i) {
      const bool better = violation[i] == 0 && values[i] > reached[i];
      strides[i] = std::min(0.5, strides[i] * (better ? 1.5 : 0.96));
      if (!better) continue;
      reached[i] = values[i];
      std::ranges::copy(trial.row(i), points.row(i).begin());
    }
  }
  return reached;
}

}  // namespace winnow
