#include "jobs/run.hpp"

#include <chrono>
#include <set>

#include "core/clock.hpp"
#include "core/replace_file.hpp"
#include "methods/method.hpp"
#include "report/page/page.hpp"
#include "report/projection/analysis.hpp"
#include "report/result_files.hpp"
#include "runtime/store/folder_lock.hpp"
#include "runtime/study/recorded_files.hpp"
#include "runtime/study/stored_audits.hpp"

namespace winnow::jobs {

namespace {

/// Runs the study until it finishes or must wait for outside runs. Takes `lock` if not yet held.
Store advance(const StudyRequest& request, std::optional<FolderLock>& lock,
              const Workers& workers) {
  std::set<std::string> told;
  for (MustRepeat must = MustRepeat::emulated;; must = MustRepeat::nothing) {
    const auto start = std::chrono::steady_clock::now();
    // A folder is made only for an experiment that is valid.
    if (!lock && exists(request.folder / "study.db")) lock.emplace(request.folder);
    const OutputHistory history = OutputHistory::of(request.folder);
    Experiment experiment(request.experiment, workers, history);
    const std::unique_ptr<Method> method = make_method(experiment);
    if (!lock) lock.emplace(request.folder);
    const Store store(request.folder, true);
    StudyTerms terms = method->terms();
    terms.must_repeat = must;
    terms.before_new_analysis = [&] { remove_result_files(store); };
    Study study(experiment, store, terms);
    if (study.found_outdated_outputs()) projection::remove_files(request.folder);
    // A series kept the times of the last fit, so that it could go on. A new analysis takes all.
    if (history.fitted && !study.store().has_fits() && !experiment.problem().whole_series.empty())
      continue;
    // The remarks are repeated at the end, but a misread file should show before a long study.
    for (const std::string& remark : experiment.account().sentences()) {
      if (experiment.simulator() != nullptr && told.insert(remark).second)
        workers.progress().say("note: " + remark);
    }
    const auto record_time = [&] { study.store().add_seconds(seconds_since(start)); };
    try {
      audit_data_once(study);
      method->advance(study);
      audit_model_once(study);
      record_time();
      return study.store();
    } catch (const OutputsGrew&) {
      record_time();
    } catch (const Cancelled&) {
      record_time();
      throw;
    }
  }
}

}  // namespace

StudyOutcome run(const StudyRequest& request, const Workers& workers) {
  std::optional<FolderLock> lock;
  const Contents contents(advance(request, lock, workers));
  StudyOutcome outcome{contents.state, contents.summary, answer_of(contents),
                       write_result_files(contents, request.folder)};
  if (request.with_report) add_report(contents, request.folder, workers, outcome);
  return outcome;
}

ExperimentFile stored_experiment(const std::filesystem::path& folder,
                                 const std::vector<std::string>& overrides) {
  return recorded_experiment(Store(folder, false).experiment(), folder).with_overrides(overrides);
}

StudyOutcome stored_outcome(const std::filesystem::path& folder) {
  const Contents contents{Store(folder, false)};
  return {contents.state, contents.summary, answer_of(contents), {}};
}

void write_summary(const std::filesystem::path& folder, const char* name, StudyOutcome& outcome) {
  replace_file(folder / outcome.files.emplace_back(name),
               [&](std::ostream& stream) { stream << json_text(outcome.summary, 2) << '\n'; });
}

void add_report(const Contents& contents, const std::filesystem::path& folder,
                const Workers& workers, StudyOutcome& outcome) {
  workers.progress().begin("making the report");
  try {
    write_report(contents, workers, folder);
    outcome.files.insert(outcome.files.begin(), "report.html");
  } catch (const std::runtime_error& problem) {
    outcome.report_problem = problem.what();
  }
}

}  // namespace winnow::jobs
