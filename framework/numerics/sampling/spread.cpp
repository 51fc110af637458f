#include "numerics/sampling/spread.hpp"

#include <algorithm>
#include <limits>
#include <winnow/plugin.hpp>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {

std::vector<std::size_t> spread_rows(const Matrix& pool, std::size_t count, const Matrix& taken) {
  std::vector<std::vector<double>> columns;
  std::vector<double> weights;
  for (std::size_t k = 0; k < pool.columns(); ++k) {
    columns.push_back(pool.column(k));
    weights.push_back(1 / (variance_of(columns.back()) + 1e-30));
  }
  std::vector<double> nearest(pool.rows(), std::numeric_limits<double>::infinity());
  std::vector<double> distances(pool.rows());
  const auto take = [&](std::span<const double> point) {
    std::ranges::fill(distances, 0.0);
    for (std::size_t k = 0; k < columns.size(); ++k) {
      for (std::size_t i = 0; i < distances.size(); ++i) {
        distances[i] += weights[k] * square(columns[k][i] - point[k]);
      }
    }
    for (std::size_t i = 0; i < nearest.size(); ++i)
      nearest[i] = std::min(nearest[i], distances[i]);
  };
  for (std::size_t i = 0; i < taken.rows(); ++i) take(taken.row(i));

  std::vector<std::size_t> chosen;
  while (chosen.size() < std::min(count, pool.rows())) {
    const auto furthest = std::ranges::max_element(nearest);
    chosen.push_back(furthest - nearest.begin());
    take(pool.row(chosen.back()));
    *furthest = -1;
  }
  return chosen;
}

Matrix feasible_rows(const Space& space, const Matrix& points) {
  const std::vector<double> violation = space.violation(points);
  return points.select(
      indices_where(points.rows(), [&](std::size_t i) { return !(violation[i] > 0); }));
}

Matrix feasible_points(const Space& space, std::size_t count, const Host& host, Random& random) {
  const Evaluate violation = [&](const Matrix& points, double /*ceiling*/) {
    return space.violation(points);
  };
  const Descent descent{.goal = 0, .count = std::max<std::size_t>(count, 1000), .effort = 2};
  const LevelSet set = descend(violation, {}, space.dimension(), descent, host, random);
  // Anything this small is an equality that happens to hold in floating point.
  if (set.level > 0 || set.volume < 1e-60) {
    throw BadOption(
        "no point in the inputs' ranges meets all of the constraints. Loosen them or widen the "
        "ranges. An equality between real inputs cannot be met: write one input in terms of the "
        "others in the model instead.");
  }
  std::vector<std::size_t> rows = first_indices(set.population.size());
  random.shuffle(rows);
  rows.resize(count);
  return set.population.points.select(rows);
}

}  // namespace winnow
