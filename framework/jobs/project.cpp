#include "jobs/project.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "methods/method.hpp"
#include "report/projection/analysis.hpp"
#include "report/replace_file.hpp"
#include "report/result_files.hpp"
#include "runtime/scenarios/conditioning.hpp"
#include "runtime/scenarios/run_projection.hpp"
#include "runtime/store/folder_lock.hpp"

namespace winnow::jobs {
namespace {

constexpr std::size_t candidates_per_draw = 20;

projection::ProjectionSettings settings_of(const ProjectRequest& request, const ModelFit& fit) {
  const std::size_t candidates =
      request.candidates > 0 ? request.candidates : candidates_per_draw * request.draws;
  return {request.draws, request.seed.value_or(fit.problem.seed), request.from_region,
          request.conditioned ? candidates : 0};
}

}  // namespace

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
  Store::require_in(request.folder);
  // The fit must stay as it is until its projection has been written beside it.
  const FolderLock lock(request.folder);
  const Contents contents{Store(request.folder, true)};
  const ModelFit fit = require_fit(contents, request.folder);
  const Location where{request.folder.string()};
  if (request.from_region && !fit.draws.region)
    throw InputError(where, "only a history match has a region. Leave out --region.");
  if (request.conditioned) projection::require_weighable(fit, where);
  const ScenarioFile scenarios = request.scenarios.empty()
                                     ? ScenarioFile()
                                     : read_scenario_file(request.scenarios, fit.problem.space);
  projection::ScenarioRunner runner(fit, request.folder, request.overrides, workers);
  const projection::Projection result =
      run_projection(fit, scenarios, settings_of(request, fit), runner);
  if (std::optional<StudyOutcome> waiting = ask_for_runs(result.scenarios)) return *waiting;

  const projection::ProjectionAnalysis analysis{result, fit};
  StudyOutcome outcome{StudyState::finished, analysis.summary(), analysis.answer,
                       analysis.write_tables(request.folder)};
  replace_file(request.folder / outcome.files.emplace_back("projection.json"),
               [&](std::ostream& stream) { stream << json_text(outcome.summary, 2) << '\n'; });
  analysis.save_page_data(request.folder);
  if (request.with_report) add_report(contents, request.folder, workers, outcome);
  return outcome;
}

}  // namespace winnow::jobs
