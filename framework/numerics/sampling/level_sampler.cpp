#include "numerics/sampling/level_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// The share of the points that each level keeps.
constexpr double kept_share = 0.25;
/// The most levels in one descent.
constexpr int most_levels = 150;
/// The rough cost of the MCMC moves, in evaluations per point and per unit of effort.
constexpr double moving_cost = 10;

/// Returns the level that keeps about `share` of the points. It is below the highest value even on
/// a plateau.
double next_level(const LevelSet& set, double share) {
  std::vector<double> values = set.population.values;
  std::ranges::sort(values);
  const double chosen =
      values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
  if (chosen < std::min(values.back(), set.level)) return chosen;
  const auto plateau = std::ranges::lower_bound(values, chosen);
  return std::min(set.level, plateau == values.begin() ? chosen : *(plateau - 1));
}

/// Whether the last two steps, continued as a geometric series, fall far short of the goal.
bool has_stalled(const std::vector<double>& levels, double goal) {
  if (levels.size() < 4) return false;
  const double level = levels.back();
  const double recent = levels[levels.size() - 3] - level;
  return recent < 0.01 * (level - goal);
}

/// Adds draws from the cube that fall in the set, until it has `count` points or `most` draws are
/// made. Unlike points from MCMC they are independent, and their acceptance rate gives a second
/// estimate of the volume.
void fill_by_rejection(const Evaluate& evaluate, LevelSet& set, std::size_t count, double most,
                       Random& random) {
  Particles& population = set.population;
  double tried = 0;
  double found = 0;
  while (population.size() < count && tried < most) {
    // Draw a few more than should be needed, so that one batch is usually enough.
    const auto batch = static_cast<std::size_t>(
        std::min(most, 1.05 * static_cast<double>(count + 20 - population.size()) / set.volume));
    const Matrix points = uniform_points(batch, population.points.columns(), random);
    const std::vector<double> values = evaluate(points, set.level);
    tried += static_cast<double>(batch);
    for (std::size_t i = 0; i < batch; ++i) {
      if (!(values[i] <= set.level)) continue;
      ++found;
      if (population.size() == count) continue;
      population.points.add_row(points.row(i));
      population.values.push_back(values[i]);
    }
  }
  if (found == 0) return;
  const double variance = (1 - found / tried) / found;
  const double weight = set.log_volume_variance / (set.log_volume_variance + variance + 1e-300);
  set.volume *= std::pow(found / tried / set.volume, weight);
  set.log_volume_variance *= 1 - weight;
}

}  // namespace

Matrix uniform_points(std::size_t count, std::size_t dimension, Random& random) {
  Matrix points(count, dimension);
  std::generate_n(points.data(), count * dimension, [&] { return random.uniform(); });
  return points;
}

LevelSet descend(const Evaluate& evaluate, LevelSet start, std::size_t dimension,
                 const Descent& descent, const Host& host, Random& random) {
  const Evaluate checked = [&](const Matrix& points, double ceiling) {
    std::vector<double> values = evaluate(points, ceiling);
    for (double& value : values) {
      if (std::isnan(value)) value = std::numeric_limits<double>::infinity();
    }
    return values;
  };
  LevelSet set = std::move(start);
  // A large first sample finds narrow pieces of the set that no slope leads to.
  if (set.population.points.empty()) {
    set.population.points = uniform_points(4 * descent.count, dimension, random);
  }
  set.population.values = checked(set.population.points, set.level);

  McmcKernel kernel(checked, host);
  std::vector<double> levels;
  for (bool last = false; !last;) {
    const double share = std::clamp(descent.least_volume / set.volume, kept_share, 1.0);
    const double level = std::max(descent.goal, next_level(set, share));
    if (descent.before_step && !descent.before_step(set, level)) break;
    const std::vector<std::size_t> kept = indices_where(
        set.population.size(), [&](std::size_t i) { return set.population.values[i] <= level; });
    if (kept.empty()) {
      set.level = std::numeric_limits<double>::infinity();
      return set;
    }
    const auto survivors = static_cast<double>(kept.size());
    const double fraction = survivors / static_cast<double>(set.population.size());
    set.level = level;
    set.volume *= fraction;
    set.log_volume_variance += (1 - fraction) / survivors;
    levels.push_back(level);
    last = level == descent.goal || share > kept_share || levels.size() == most_levels ||
           has_stalled(levels, descent.goal);

    // A large sample is meant for publication, so its copies get more moves to decorrelate fully.
    const double effort = descent.effort * (!last ? 1 : descent.count >= 2000 ? 5 : 2);
    const auto count = static_cast<double>(descent.count);
    const double affordable = moving_cost * effort * count;
    set.population = set.population.select(kept);
    if (count - survivors < affordable * set.volume)
      fill_by_rejection(checked, set, descent.count, 2 * affordable, random);
    const std::vector<double> equal(set.population.size(), 1);
    set.population = set.population.select(resample(equal, descent.count, random));
    if (equal.size() < descent.count) kernel.move(set.population, {level}, effort, random);
  }
  return set;
}

}  // namespace winnow
