#include "methods/posterior/simulated_data.hpp"

#include <map>

#include "methods/shared/observation_error.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// For each target in order of time: the one before it in its series, and their discrepancies'
/// correlation.
struct DiscrepancyStep {
  std::size_t target, before;
  double correlation;
};

std::vector<DiscrepancyStep> discrepancy_steps(const Problem& problem, double span) {
  std::vector<DiscrepancyStep> steps;
  std::map<std::string, std::multimap<double, std::size_t>> series;
  for (std::size_t j = 0; j < problem.targets.size(); ++j)
    series[problem.targets[j].series].emplace(problem.outputs[problem.targets[j].column].time, j);
  for (const auto& [name, times] : series) {
    const double reach = name.empty() ? 0 : span * (times.rbegin()->first - times.begin()->first);
    for (auto now = times.begin(), before = now; now != times.end(); before = now++)
      steps.push_back(
          {now->second, before->second,
           reach > 0 && now != before ? std::exp((before->first - now->first) / reach) : 0});
  }
  return steps;
}

}  // namespace

Matrix simulate_observations(const Runs& runs, const Problem& problem,
                             const PosteriorSettings& settings, Random& random) {
  const std::vector<Target>& targets = problem.targets;
  const std::vector<DiscrepancyStep> steps = discrepancy_steps(problem, settings.discrepancy_span);
  Matrix rows(runs.size() + 1, targets.size());
  std::vector<double> discrepancy(targets.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    for (const auto& [j, before, correlation] : steps) {
      const Target& target = targets[j];
      discrepancy[j] =
          correlation * discrepancy[before] + std::sqrt(1 - square(correlation)) * random.normal();
      const double real =
          runs.outputs(i, j) + discrepancy[j] * target.discrepancy_sd.value_or(
                                                    settings.discrepancy * std::abs(target.value));
      const double seen = observe(target, real, runs.inputs.row(i), random);
      rows(i, j) = target.side == Target::both ? seen : target.miss(seen) == 0 ? 1 : 0;
    }
  }
  for (std::size_t j = 0; j < targets.size(); ++j) {
    const Target& target = targets[j];
    rows(runs.size(), j) = target.side != Target::both ? 1
                           : target.likelihood == ErrorModel::binomial
                               ? std::round(target.value * target.parameter)
                               : target.value;
  }
  return rows;
}

}  // namespace winnow::posterior
