#include "runtime/scenarios/conditioning.hpp"

#include "numerics/statistics/statistics.hpp"
#include "runtime/scenarios/particle_filter.hpp"

namespace winnow::projection {
namespace {

/// Weighing is exact, so it is kept if it leaves this many effective draws, or half of those that
/// were asked for. A mean then errs by 0.07 sd.
constexpr double enough_weighed_draws = 200;
/// The fewest draws of the fit at which candidates are run. A regression needs them.
constexpr std::size_t least_points = 200;

/// Why runs at this fit's draws cannot be weighed by its data, as sentences; empty if they can.
std::string fault_of_weighing(const ModelFit& fit) {
  if (!fit.draws.log_likelihoods)
    return "this fit did not store its likelihood. Fit it again with --set method=posterior, which "
           "reuses its runs.";
  return fault_of_exact(fit.problem.targets, fit.observations);
}

/// Candidate i is at the fit's draw i % `points`.
SeededDraws candidates_at(const Matrix& table, std::size_t points,
                          const ConditioningSettings& settings) {
  SeededDraws all;
  for (std::size_t replicate = 0; all.seeds.size() < settings.candidates; ++replicate) {
    const SeededDraws more = SeededDraws::of(
        table, first_indices(std::min(points, settings.candidates - all.seeds.size())),
        settings.seed, replicate);
    all.inputs.add_rows(more.inputs);
    all.seeds.insert(all.seeds.end(), more.seeds.begin(), more.seeds.end());
  }
  return all;
}

/// Resamples the candidates by p(data | run) / p(data | inputs). Without the divisor the data would
/// count twice.
ChosenRuns choose_by_weight(const ScenarioRuns& candidates, const SeededDraws& draws,
                            std::size_t points, std::size_t count, const ModelFit& fit) {
  const Runs runs{fit.problem.space.unit_points_of(draws.inputs), candidates.outputs_at_targets()};
  std::vector<double> logs = fit.observations.log_likelihoods(candidates.problem.targets, runs);
  const std::vector<double>& fitted = fit.draws.log_likelihoods.value();
  std::vector<std::size_t> origins(logs.size());
  for (std::size_t i = 0; i < logs.size(); ++i)
    logs[i] -= fitted[(origins[i] = i % points) % fitted.size()];
  if (!std::isfinite(std::ranges::max(logs)))
    throw InputError(
        "no run reached every observation, so none passes through the data. Leave out "
        "--conditioned.");
  const std::vector<double> weights = weights_from_logs(logs);

  Random random(draws.seeds[0]);
  ChosenRuns chosen{.conditioning = Conditioning{ConditioningWay::weights}};
  std::vector<double> repeats;
  std::vector<std::size_t> distinct;
  for (const std::size_t i : resample(weights, count, random)) {
    if (distinct.empty() || distinct.back() != i) {
      distinct.push_back(i);
      repeats.push_back(0);
    }
    ++repeats.back();
    chosen.runs.push_back(repeats.size() - 1);
  }
  chosen.draws = draws.select(distinct);
  chosen.effective_draws =
      std::min(effective_origins(weights, origins), effective_sample_size(repeats));
  return chosen;
}

ChosenRuns choose_whole_runs(const ConditioningSettings& settings, ScenarioRunner& runner) {
  const ModelFit& fit = runner.fit();
  const std::size_t points = std::min(settings.candidates, std::max(settings.draws, least_points));
  const SeededDraws draws = candidates_at(fit.draws.posterior, points, settings);
  const ScenarioRuns candidates = runner.run(runner.check({"candidates"}), draws);
  if (candidates.awaited()) return {.awaited = candidates};
  if (candidates.problem.targets.size() < fit.problem.targets.size())
    throw InputError(
        "the runs lack an output that was fitted, so none passes through the data. Leave out "
        "--conditioned.");

  std::optional<ChosenRuns> chosen;
  if (settings.way != ConditioningWay::regression && fault_of_weighing(fit).empty())
    chosen = choose_by_weight(candidates, draws, points, settings.draws, fit);
  const double enough = std::min(enough_weighed_draws, static_cast<double>(settings.draws) / 2);
  if (!chosen || (!settings.way && chosen->effective_draws < enough)) {
    if (auto moved = choose_and_move(candidates, draws, points, settings, runner))
      chosen = std::move(moved);
  }
  if (!chosen)
    throw InputError(
        "too few runs reached every observation for a regression on them. Raise --candidates.");
  chosen->conditioning.value().present = time_of_last_observation(candidates.problem);
  return std::move(*chosen);
}

}  // namespace

double effective_origins(std::span<const double> weights, std::span<const std::size_t> origins) {
  std::vector<double> sums(std::ranges::max(origins) + 1);
  for (std::size_t i = 0; i < weights.size(); ++i) sums[origins[i]] += weights[i];
  return effective_sample_size(sums);
}

ChosenRuns condition_on_data(const std::vector<CheckedScenario>& scenarios,
                             const ConditioningSettings& settings, ScenarioRunner& runner) {
  const ModelFit& fit = runner.fit();
  if (fit.is_of_priors || fit.problem.targets.empty())
    throw InputError({"--conditioned"}, "this study has fitted no data. Leave this out.");
  std::string fault = fault_of_weighing(fit);
  if (!fault.empty() && settings.way && settings.way != ConditioningWay::regression)
    throw InputError({"--by"}, fault);
  std::optional<ChosenRuns> chosen;
  if (settings.way.value_or(ConditioningWay::filter) == ConditioningWay::filter) {
    if (fault.empty() && scenarios[0].resumes)
      chosen = choose_particles(scenarios, settings, runner, fault);
    if (!chosen && settings.way)
      throw InputError({"--by"}, scenarios[0].resumes ? fault : cannot_stop);
    if (!chosen && scenarios[0].resumes)
      runner.account.add("no filter", {}, "No particle filter was used: " + fault);
  }
  if (!chosen) chosen = choose_whole_runs(settings, runner);
  if (chosen->conditioning) chosen->conditioning->candidates = settings.candidates;
  return std::move(*chosen);
}

}  // namespace winnow::projection
