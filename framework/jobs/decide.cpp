#include "jobs/decide.hpp"

#include <fmt/format.h>

#include "jobs/project.hpp"
#include "methods/method.hpp"
#include "report/decision/decision_report.hpp"
#include "report/projection/analysis.hpp"
#include "runtime/decision/lever_search.hpp"
#include "runtime/decision/listed_options.hpp"

namespace winnow::jobs {
namespace {

void draw_from_priors(const ExperimentFile& given, const std::filesystem::path& folder,
                      const Workers& workers) {
  const bool is_of_priors = Options(given["method"], "method", "none").name() == prior_method;
  if (const Setting& data = given["targets"] ? given["targets"] : given["observations"];
      data && !is_of_priors)
    throw InputError(
        data.where,
        "this experiment has data. Fit them with 'winnow run', and give 'winnow decide' "
        "the study's folder. To decide from the priors alone, add --set method=prior.");
  if (exists(folder / "study.db")) {
    const Store store(folder, false);
    if (store.analysis() > 0 && store.experiment().at("method").at("name") != prior_method)
      throw InputError(
          {folder.string()},
          "this folder holds a study of another method. Choose another folder with --out.");
  }
  run({is_of_priors ? given : given.with_overrides({fmt::format("method={}", prior_method)}),
       folder, false},
      workers);
}

}  // namespace

StudyOutcome decide(const DecideRequest& request, const Workers& workers) {
  if (request.experiment) draw_from_priors(*request.experiment, request.folder, workers);
  const LockedFit locked(request.folder);
  const ModelFit& fit = locked.fit();
  projection::ScenarioRunner runner(fit, request.folder, request.overrides, workers);
  decision::Decision result;
  try {
    const std::size_t projected =
        projection::draws_of_latest(request.folder).value_or(ProjectRequest().draws);
    result = request.decision["levers"] ? search_levers(request.decision, runner)
                                        : compare_options(request.decision, runner, projected);
  } catch (const decision::RunsAwaited& awaited) {
    projection::remove_decision_files(request.folder);
    return ask_for_runs(awaited.sets).value();
  }
  const decision::DecisionReport report{result, request.decision, fit,
                                        locked.contents().summary.at("warnings")};
  return locked.write(report, "decision.json", request.with_report, workers);
}

}  // namespace winnow::jobs
