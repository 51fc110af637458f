// Conditioning by regression, for a model whose runs cannot be stopped.
#include <fmt/format.h>

#include "numerics/statistics/ensemble_update.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/scenarios/conditioning.hpp"

namespace winnow::projection {
namespace {

/// With fewer runs, a regression and its check would be mostly noise.
constexpr std::size_t least_runs = 200;
/// The 90% bands' coverage of held-out runs outside which to warn. A hundred runs measure it to
/// about 0.03.
constexpr double least_coverage = 0.8, most_coverage = 0.98;

/// The candidates that reached every observation, each with data of its own.
RunEnsemble ensemble_of(const ScenarioRuns& candidates, std::span<const std::size_t> rows,
                        std::size_t points, const ModelFit& fit, Random& random) {
  const Problem& problem = candidates.problem;
  const std::vector<std::size_t> own = own_columns(problem);
  const Runs runs{problem.space.unit_points_of(candidates.stage.inputs).select(rows),
                  candidates.outputs_at_targets().select(rows)};
  RunEnsemble ensemble{runs.inputs, fit.observations.simulate(problem.targets, runs, random),
                       runs.outputs, candidates.stage.outputs.select(rows).select_columns(own)};
  for (std::size_t j = 0; j < problem.targets.size(); ++j) {
    for (std::size_t i = 0; i <= rows.size(); ++i)
      ensemble.data(i, j) /= problem.targets[j].denominator();
  }
  const double present = time_of_last_observation(problem).value_or(-HUGE_VAL);
  for (const std::size_t i : rows) ensemble.points.push_back(i % points);
  ensemble.future = indices_where(own.size(), [&](std::size_t j) {
    return problem.outputs[own[j]].series.empty() || problem.outputs[own[j]].time >= present;
  });
  return ensemble;
}

void doubt_update(const UpdateCheck& check, Remarks& account) {
  if (check.data_are_outside)
    account.add("outside", {},
                "The data are unlike any of the runs, so the regression reaches beyond what it has "
                "seen, and the forecast may be far off. The model or its fit may be at fault.");
  if (check.coverage < least_coverage || check.coverage > most_coverage)
    account.add(
        "held out", {},
        fmt::format("The regression's 90% bands held {:.0f}% of the outputs of runs that it "
                    "had not seen, so the forecast's bands may be too {}. Raise "
                    "--candidates, or let the model stop and go on (docs/forecasts.md).",
                    100 * check.coverage, check.coverage < least_coverage ? "narrow" : "wide"));
}

}  // namespace

std::optional<ChosenRuns> choose_and_move(const ScenarioRuns& candidates, const SeededDraws& draws,
                                          std::size_t points, const ConditioningSettings& settings,
                                          ScenarioRunner& runner) {
  const Matrix at_targets = candidates.outputs_at_targets();
  const std::vector<std::size_t> rows = indices_where(
      at_targets.rows(), [&](std::size_t i) { return std::isfinite(sum_of(at_targets.row(i))); });
  if (rows.size() < least_runs) return std::nullopt;
  runner.progress().begin("conditioning by regression");
  Random random(named_seed(settings.seed, "regression"));
  const auto update =
      std::make_shared<EnsembleUpdate>(ensemble_of(candidates, rows, points, runner.fit(), random));
  const UpdateCheck check = update->check(random);
  doubt_update(check, runner.account);

  const std::vector<std::size_t> nearest = elements_at(rows, update->nearest());
  ChosenRuns chosen{
      draws.select(nearest), first_indices(settings.draws),
      std::min(static_cast<double>(settings.draws), update->effective_draws()),
      Conditioning{.way = ConditioningWay::regression, .held_out_coverage = check.coverage}};
  for (std::size_t& run : chosen.runs) run %= nearest.size();
  const OutputIndex fitted(
      elements_at(candidates.problem.outputs, own_columns(candidates.problem)));
  chosen.adjust = [update, fitted, seed = settings.seed](ScenarioRuns& runs) {
    for (const std::size_t j : own_columns(runs.problem)) {
      const std::string& name = runs.problem.outputs[j].name;
      std::vector<double> values(runs.stage.runs.size());
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = runs.output(i, j);
      // Each scenario rounds by the same chances, so that rounding makes no difference between
      // them.
      Random rounding(named_seed(seed, name));
      values = update->moved(values, fitted.find(name), rounding);
      for (std::size_t i = 0; i < values.size(); ++i) runs.stage.outputs(i, j) = values[i];
    }
    complete_outputs(runs.stage, runs.problem);
  };
  return chosen;
}

}  // namespace winnow::projection
