#include "methods/history_matching/waves/training_set.hpp"

#include <algorithm>

#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/held_out.hpp"

namespace winnow::history_matching {

ReplicateSummary ReplicateSummary::of(const Runs& runs, std::size_t target_count) {
  const Sites sites(runs.inputs);
  ReplicateSummary observed{sites.points, {}};
  for (std::size_t j = 0; j < target_count; ++j) {
    observed.targets.push_back(collapse(sites, runs.outputs, j));
  }
  return observed;
}

ReplicateSummary ReplicateSummary::select(std::span<const std::size_t> rows) const {
  ReplicateSummary part{points.select(rows), {}};
  for (const std::vector<Replicates>& sites : targets)
    part.targets.push_back(elements_at(sites, rows));
  return part;
}

double ReplicateSummary::variance_of_means(std::size_t target, bool less_noise) const {
  std::vector<double> means;
  std::vector<double> errors;
  for (const Replicates& site : targets[target]) {
    if (site.count == 0) continue;
    means.push_back(site.mean);
    errors.push_back(site.variance / site.count);
  }
  return std::max(0.0, variance_of(means) - (less_noise && !means.empty() ? mean_of(errors) : 0));
}

double ReplicateSummary::implausibility(std::size_t point, const std::vector<Target>& goals,
                                        std::span<const double> discrepancies,
                                        std::span<const ImplausibilityTerms> noise) const {
  double largest = 0;
  for (std::size_t j = 0; j < goals.size(); ++j) {
    const Replicates& site = targets[j][point];
    if (site.count == 0) return std::numeric_limits<double>::infinity();
    const double scatter = noise.empty() || site.count >= tuning::replicates_for_own_variance
                               ? site.variance
                               : noise[j].noise * (1 + 1 / site.count);
    largest = std::max(
        largest, history_matching::implausibility(
                     goals[j].miss(site.mean),
                     goals[j].variance(site.mean, points.row(point)) + discrepancies[j] + scatter));
  }
  return largest;
}

TrainingSet TrainingSet::gather(const WaveRuns& runs, const std::vector<Target>& targets,
                                const Region& region, double level, bool find_modes) {
  Training training{runs.all};
  const auto modes =
      find_modes ? history_matching::find_modes(training.runs, targets) : std::nullopt;
  if (modes) training.runs = keep_mode(training.runs, *modes);
  Sites sites(training.runs.inputs);
  training.deterministic = runs.deterministic || each_output_repeats(training.runs, sites);
  training.focus.assign(training.runs.outputs.columns(), std::nan(""));
  for (std::size_t j = 0; j < targets.size(); ++j) training.focus[j] = targets[j].value;

  std::vector<double> distances = region.below(level)(sites.points, Region::infeasible);

  training.weights.resize(training.runs.size());
  for (std::size_t site = 0; site < sites.size(); ++site) {
    const double weight =
        std::max(tuning::least_weight, 1 / square(std::max(1.0, distances[site])));
    for (const std::size_t row : sites.runs[site]) training.weights[row] = weight;
  }

  const std::size_t fewest = std::min(sites.size(), 4 + 2 * sites.points.columns());
  std::vector<std::size_t> focus = order_of(distances);
  while (focus.size() > fewest && distances[focus.back()] > 1.001) focus.pop_back();
  std::ranges::sort(focus, std::greater());
  return {modes, std::move(training), std::move(sites), std::move(distances), std::move(focus)};
}

Runs TrainingSet::focus_runs() const { return training_at(training, sites, focus).runs; }

}  // namespace winnow::history_matching
