#include "methods/matching/mass.hpp"

#include <algorithm>
#include <numeric>

#include "numerics/level_sampler.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {
namespace {

constexpr double mass_left_out = 0.0005;
constexpr double largest_surprise = 1e12;

double mass_quantile(const std::vector<double>& values, const std::vector<double>& log_masses) {
  const std::vector<double> masses = weights_from_logs(log_masses);
  double left = (1 - mass_left_out) * std::accumulate(masses.begin(), masses.end(), 0.0);
  double level = 0;
  for (const std::size_t i : order_of(values)) {
    level = values[i];
    if ((left -= masses[i]) <= 0) break;
  }
  return level;
}

}  // namespace

const RegionSample* MassSurvey::enclosing(double least_volume) const {
  const auto found = std::find_if(shells.rbegin(), shells.rend(), [&](const RegionSample& shell) {
    return shell.level >= limit && shell.volume >= least_volume;
  });
  return found != shells.rend() ? &*found : nullptr;
}

ScoreFunction guarded_surprise(const Region& region) {
  return [&region](const Matrix& points, double ceiling) {
    return region.guarded(points, ceiling, largest_surprise, [&](const Mismatches& mismatches) {
      return region.newest().surprises(mismatches);
    });
  };
}

MassSurvey survey_mass(const Region& region, Random& random) {
  MassSurvey survey{};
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
  Descent descent{.goal = 0, .count = 600, .effort = 0.7};
  descent.before_step = [&](const LevelSet& set, double next_level) {
    survey.shells.push_back(
        {set.population.points, set.level, set.volume, std::sqrt(set.log_volume_variance)});
    std::vector<double> logs = set.population.values;
    for (double& value : logs) value = -value;
    const bool reached_bulk =
        effective_sample_size(weights_from_logs(logs)) > 0.05 * static_cast<double>(logs.size());
    count_in(set, reached_bulk ? -1 : next_level);
    return !reached_bulk;
  };
  descend(guarded_surprise(region), {}, region.space().dimension(), descent, region.host(), random);
  // One more unit keeps a flat surprise from being cut by its own rounding.
  survey.limit = mass_quantile(values, log_masses) + 1;
  return survey;
}

}  // namespace winnow::matching
