#include "runtime/scenarios/run_projection.hpp"

#include "numerics/statistics/statistics.hpp"
#include "runtime/scenarios/later_inputs.hpp"

namespace winnow::projection {
namespace {

/// Adds a column for each later input that is uncertain and that the fit did not vary.
void add_later_points(const InputSpace& later, const Matrix& values, Projection& projection) {
  const Matrix units = later.unit_points_of(values);
  const std::vector<std::size_t> axes = indices_where(later.dimension(), [&](std::size_t k) {
    return std::ranges::count(projection.inputs, later.varied()[k].name) == 0;
  });
  Matrix points;
  for (std::size_t i = 0; i < projection.points.rows(); ++i) {
    std::vector<double> point = projection.points.slice(i, 1).values();
    for (const std::size_t k : axes) point.push_back(units(i, k));
    points.add_row(point);
  }
  for (const std::size_t k : axes) projection.inputs.push_back(later.varied()[k].name);
  projection.points = std::move(points);
}

}  // namespace

Projection run_projection(const ModelFit& fit, const ScenarioFile& file,
                          const ProjectionSettings& settings, ScenarioRunner& runner) {
  const std::vector<CheckedScenario> checked = runner.check_all(file.scenarios);

  const Matrix& table = settings.from_region ? fit.draws.region.value() : fit.draws.posterior;
  DrawSource source = settings.from_region ? DrawSource::region : DrawSource::posterior;
  // The table is in random order, so its first rows are a fair sample.
  ChosenRuns chosen{SeededDraws::of(table, first_indices(settings.draws), settings.seed),
                    first_indices(settings.draws), static_cast<double>(settings.draws)};
  const LaterInputs later(file.inputs, file.folder, {}, checked, runner);
  const Matrix later_values = later.values(settings.draws, settings.seed, runner.workers().host());
  later.add_to(chosen.draws, later_values);
  if (settings.conditioning) {
    if (file.inputs)
      throw InputError(file.inputs.where,
                       "--conditioned repeats runs of the fitted model, which had none of these "
                       "inputs. Leave out one or the other.");
    source = DrawSource::conditioned;
    chosen = condition_on_data(checked, *settings.conditioning, runner);
    if (chosen.awaited) return {.scenarios = {*chosen.awaited}};
  }

  Projection result{source, chosen.runs,
                    fit.problem.space.unit_points_of(chosen.draws.inputs).select(chosen.runs),
                    chosen.effective_draws};
  result.inputs = names_of(fit.problem.space.varied());
  if (file.inputs) add_later_points(later.space(), later_values, result);
  result.conditioning = chosen.conditioning;
  for (const CheckedScenario& scenario : checked) {
    result.scenarios.push_back(runner.run(scenario, chosen.draws));
    result.changes.push_back({scenario.scenario.changes(fit.problem.space), scenario.from});
  }
  result.starts_as_fitted = source == DrawSource::posterior && !file.inputs &&
                            !runner.has_overrides() && checked[0].scenario.changes_nothing();
  if (result.awaited()) return result;
  if (chosen.adjust) std::ranges::for_each(result.scenarios, chosen.adjust);
  compare_with_first(result.scenarios);
  // Each scenario starts the model anew, so an edit in the meantime would reach only the later
  // ones.
  if (checked.size() > 1) runner.check_unchanged(result.scenarios[0]);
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
