#include "jobs/project.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "methods/method.hpp"
#include "report/result_files.hpp"
#include "runtime/scenarios/run_projection.hpp"

namespace winnow::jobs {
namespace {

constexpr std::size_t candidates_per_draw = 20;

projection::ProjectionSettings settings_of(const ProjectRequest& request, const ModelFit& fit) {
  const std::uint64_t seed = request.seed.value_or(fit.problem.seed);
  projection::ProjectionSettings settings{request.draws, seed, request.from_region, {}};
  if (request.conditioned)
    settings.conditioning = {
        request.draws, seed,
        request.candidates > 0 ? request.candidates : candidates_per_draw * request.draws,
        request.way};
  return settings;
}

const std::filesystem::path& with_study(const std::filesystem::path& folder) {
  Store::require_in(folder);
  return folder;
}

ModelFit require_fit(const StudyRecord& record, const std::filesystem::path& folder) {
  const Location where{folder.string()};
  if (record.method.fit == nullptr)
    throw InputError(where, fmt::format("the method '{}' fits no data. Use a study of "
                                        "'posterior', 'history_matching' or 'prior'.",
                                        record.method.name));
  std::optional<ModelFit> fit = load_model_fit(record);
  if (!fit)
    throw InputError(where, "this study has no posterior yet. Go on with 'winnow run' first.");
  if (fit->draws.posterior.empty())
    throw InputError(
        where,
        "no inputs matched the data, so there is nothing to project from. Its report shows why.");
  return std::move(*fit);
}

}  // namespace

LockedFit::LockedFit(const std::filesystem::path& folder)
    : folder_(with_study(folder)),
      lock_(folder),
      contents_{Store(folder, true)},
      fit_(require_fit(contents_, folder)) {}

std::optional<StudyOutcome> ask_for_runs(const std::vector<projection::ScenarioRuns>& sets) {
  std::vector<std::string> requests;
  for (const projection::ScenarioRuns& runs : sets) {
    if (!runs.awaited()) {
      remove(runs.folder / next_points_file);
      continue;
    }
    write_next_points(runs.folder, runs.problem, runs.stage);
    requests.push_back(fmt::format(
        "'{}' needs {}. Make those of {}, and put the results in the folder '{}' beside it.",
        runs.name, counted(runs.stage.count(RunStatus::pending), "run"),
        (runs.folder / next_points_file).string(), returned_folder));
  }
  if (requests.empty()) return std::nullopt;
  requests.emplace_back("Then run this command again.");
  return StudyOutcome{StudyState::waiting, {{"status", "waiting"}}, {std::move(requests)}, {}};
}

StudyOutcome project(const ProjectRequest& request, const Workers& workers) {
  const LockedFit locked(request.folder);
  const ModelFit& fit = locked.fit();
  const Location where{request.folder.string()};
  if (request.from_region && !fit.draws.region)
    throw InputError(where, "only a history match has a region. Leave out --region.");
  if (request.forecast.samples > request.draws)
    throw InputError(
        {"--samples"},
        fmt::format("there are only {} draws to take them from. Raise --draws.", request.draws));
  if (request.forecast.is_asked_for()) request.forecast.check(fit.problem);
  const ScenarioFile scenarios = request.scenarios.empty()
                                     ? ScenarioFile()
                                     : read_scenario_file(request.scenarios, fit.problem.space);
  projection::ScenarioRunner runner(fit, request.folder, request.overrides, workers);
  const projection::Projection result =
      run_projection(fit, scenarios, settings_of(request, fit), runner);
  if (std::optional<StudyOutcome> waiting = ask_for_runs(result.scenarios)) return *waiting;

  const projection::ProjectionAnalysis analysis{result, fit, request.forecast};
  if (request.onlooker) request.onlooker(analysis);
  return locked.write(analysis, "projection.json", request.with_report, workers);
}

}  // namespace winnow::jobs
