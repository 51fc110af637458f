#include "runtime/scenarios/conditioning.hpp"

#include <fmt/format.h>

#include "numerics/statistics/statistics.hpp"

namespace winnow::projection {

void require_weighable(const ModelFit& fit, const Location& where) {
  for (const Target& target : fit.problem.targets) {
    if (!fit.observations.is_exact(target)) continue;
    throw InputError(
        where,
        fmt::format("'{}' has no observation error, so next to no run passes through it. Fit again "
                    "with an sd or a likelihood for it, or leave out --conditioned.",
                    target.name));
  }
  if (!fit.draws.log_likelihoods)
    throw InputError(where,
                     "this fit did not store its likelihood, which --conditioned needs. Fit it "
                     "again with --set method=posterior, which reuses its runs.");
}

std::vector<double> weights_through_data(const ScenarioRuns& candidates, const ModelFit& fit) {
  if (candidates.problem.targets.size() < fit.problem.targets.size())
    throw InputError(
        "the runs lack an output that was fitted, so none passes through the data. Leave out "
        "--conditioned.");
  const Runs runs{fit.problem.space.unit_points_of(candidates.stage.inputs),
                  candidates.outputs_at_targets()};
  std::vector<double> logs = fit.observations.log_likelihoods(candidates.problem.targets, runs);
  const std::vector<double>& fitted = fit.draws.log_likelihoods.value();
  for (std::size_t i = 0; i < logs.size(); ++i) logs[i] -= fitted[i % fitted.size()];
  if (!std::isfinite(std::ranges::max(logs)))
    throw InputError(
        "no run reached every observation, so none passes through the data. Leave out "
        "--conditioned.");
  return weights_from_logs(logs);
}

ChosenRuns choose_by_weight(const SeededDraws& candidates, const std::vector<double>& weights,
                            std::size_t count) {
  Random random(candidates.seeds[0]);
  ChosenRuns chosen;
  std::vector<double> repeats;
  std::optional<std::size_t> last;
  for (const std::size_t i : resample(weights, count, random)) {
    if (std::exchange(last, i) != i) {
      chosen.draws.inputs.add_row(candidates.inputs.row(i));
      chosen.draws.seeds.push_back(candidates.seeds[i]);
      repeats.push_back(0);
    }
    ++repeats.back();
    chosen.runs.push_back(repeats.size() - 1);
  }
  chosen.effective_draws = std::min(effective_sample_size(weights), effective_sample_size(repeats));
  return chosen;
}

}  // namespace winnow::projection
