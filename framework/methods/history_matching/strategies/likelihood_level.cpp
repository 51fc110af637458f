#include "methods/history_matching/strategies/likelihood_level.hpp"

#include <algorithm>
#include <numeric>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

constexpr double largest_value = 1e12;

double mass_quantile(const std::vector<double>& values, const std::vector<double>& log_masses) {
  const std::vector<double> masses = weights_from_logs(log_masses);
  double left =
      (1 - tuning::likelihood_left_out) * std::accumulate(masses.begin(), masses.end(), 0.0);
  double level = 0;
  for (const std::size_t i : order_of(values)) {
    level = values[i];
    if ((left -= masses[i]) <= 0) break;
  }
  return level;
}

}  // namespace

const RegionSample* LikelihoodLevels::enclosing(double least_volume) const {
  const auto found = std::find_if(shells.rbegin(), shells.rend(), [&](const RegionSample& shell) {
    return shell.level >= limit && shell.volume >= least_volume;
  });
  return found != shells.rend() ? &*found : nullptr;
}

ScoreFunction guarded_negative_log_likelihood(const Region& region) {
  return [&region](const Matrix& points, double ceiling) {
    return region.guarded(points, ceiling, largest_value, [&](const ImplausibilityTable& table) {
      return region.newest().negative_log_likelihoods(table);
    });
  };
}

LikelihoodLevels find_likelihood_levels(const Region& region, const RegionSample* start,
                                        Random& random) {
  LikelihoodLevels levels{};
  std::vector<double> values;
  std::vector<double> log_masses;
  // Each set's points stand for the part of it that lies outside the next.
  const auto count_in = [&](const LevelSet& set, double inner_level) {
    for (const double value : set.population.values) {
      if (value <= inner_level || !std::isfinite(value)) continue;
      values.push_back(value);
      log_masses.push_back(std::log(set.volume / static_cast<double>(set.population.size())) -
                           value);
    }
  };
  Descent descent{
      .goal = 0, .count = tuning::likelihood_draws, .effort = tuning::likelihood_sampler_effort};
  descent.before_step = [&](const LevelSet& set, double next_level) {
    levels.shells.push_back(
        {set.population.points, set.level, set.volume, std::sqrt(set.log_volume_variance)});
    std::vector<double> logs = set.population.values;
    for (double& value : logs) value = -value;
    const bool reached_bulk = effective_sample_size(weights_from_logs(logs)) >
                              tuning::bulk_effective_share * static_cast<double>(logs.size());
    count_in(set, reached_bulk ? -1 : next_level);
    return !reached_bulk;
  };
  LevelSet first;
  if (start != nullptr) first = {{start->points, {}}, start->level, start->volume};
  descend(guarded_negative_log_likelihood(region), std::move(first), region.space().dimension(),
          descent, region.host(), random);
  // One more unit keeps a flat likelihood from being cut by its own rounding.
  levels.limit = mass_quantile(values, log_masses) + 1;
  return levels;
}

}  // namespace winnow::history_matching
