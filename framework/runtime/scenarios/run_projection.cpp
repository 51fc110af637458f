#include "runtime/scenarios/run_projection.hpp"

#include "numerics/statistics/statistics.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/scenarios/conditioning.hpp"

namespace winnow::projection {
namespace {

/// The table is in random order, so its first rows are a fair sample.
SeededDraws first_draws(const Matrix& table, std::size_t count, std::uint64_t seed) {
  SeededDraws draws;
  for (std::size_t i = 0; i < count; ++i) {
    draws.inputs.add_row(table.row(i % table.rows()));
    draws.seeds.push_back(run_seed(named_seed(seed, "projection"), i, 0));
  }
  return draws;
}

}  // namespace

Projection run_projection(const ModelFit& fit, const std::vector<Scenario>& scenarios,
                          const ProjectionSettings& settings, ScenarioRunner& runner) {
  runner.progress().begin("checking the scenarios", scenarios.size());
  std::vector<CheckedScenario> checked;
  checked.reserve(scenarios.size());
  for (const Scenario& scenario : scenarios) checked.push_back(runner.check(scenario));
  runner.check_model(checked.at(0));

  const Matrix& table = settings.from_region ? fit.draws.region.value() : fit.draws.posterior;
  DrawSource source = settings.from_region ? DrawSource::region : DrawSource::posterior;
  ChosenRuns chosen{first_draws(table, settings.draws, settings.seed),
                    first_indices(settings.draws), static_cast<double>(settings.draws)};
  if (settings.candidates > 0) {
    source = DrawSource::conditioned;
    const SeededDraws draws = first_draws(table, settings.candidates, settings.seed);
    const ScenarioRuns candidates = runner.run(runner.check({"candidates"}), draws);
    if (candidates.awaited()) return {.scenarios = {candidates}};
    chosen = choose_by_weight(draws, weights_through_data(candidates, fit), settings.draws);
  }

  Projection result{source, chosen.runs,
                    fit.problem.space.unit_points_of(chosen.draws.inputs).select(chosen.runs),
                    chosen.effective_draws};
  for (const CheckedScenario& scenario : checked)
    result.scenarios.push_back(runner.run(scenario, chosen.draws));
  if (result.awaited()) return result;
  // Each scenario starts the model anew, so an edit in the meantime would reach only the later
  // ones.
  if (checked.size() > 1) runner.check_unchanged(checked[0], result.scenarios[0]);
  result.held_back = runner.held_back_in(result.scenarios[0].problem);
  result.account = runner.account;
  if (settings.from_region) {
    result.account.add(
        "source", {},
        "The region's draws are not weighed by the data, so these bands show what is plausible, "
        "not probabilities.");
  } else if (!fit.verdict.reliable()) {
    result.account.add(
        "source", {},
        "The fit's posterior is unreliable, and so is this projection. The fit's notes say why.");
  }
  return result;
}

}  // namespace winnow::projection
