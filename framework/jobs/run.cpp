#include "jobs/run.hpp"

#include <chrono>

#include "methods/method.hpp"
#include "report/page/page.hpp"
#include "report/result_files.hpp"

namespace winnow::jobs {

StudyOutcome run(StudyRequest request, const Workers& workers) {
  const auto start = std::chrono::steady_clock::now();
  Experiment experiment(std::move(request.experiment), workers);
  const std::unique_ptr<Method> method = make_method(experiment);
  Study study(experiment, request.folder, method->identity());
  const auto record_time = [&] {
    study.store().add_seconds(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  };
  try {
    method->advance(study);
  } catch (const Cancelled&) {
    record_time();
    throw;
  }
  record_time();

  const Contents contents(study.store());
  StudyOutcome outcome{contents.state, contents.summary, answer_of(contents),
                       write_result_files(contents, request.folder)};
  if (!request.with_report) return outcome;
  workers.progress().begin("making the report");
  try {
    write_report(contents, workers, request.folder);
    outcome.files.insert(outcome.files.begin(), "report.html");
  } catch (const std::runtime_error& problem) {
    outcome.report_problem = problem.what();
  }
  return outcome;
}

}  // namespace winnow::jobs
