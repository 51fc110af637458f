#include "report/answer.hpp"

#include <fmt/core.h>

#include "methods/method.hpp"

namespace winnow {
namespace {

std::string request_for_runs(const Stage& stage, const Problem& problem) {
  const std::size_t pending = stage.count(RunStatus::pending);
  return fmt::format(
      "It needs {} {}runs for {}. Run your model once at each row of next_points.csv, with that "
      "row's seed. Add the {} {} to the rows, put them in the study's folder 'returned', in any "
      "order and any number of files, and run this command again. It goes on once three quarters "
      "are back; leave a failed run's outputs empty.",
      with_commas(pending), pending < stage.runs.size() ? "more " : "", stage.label,
      problem.outputs.size() == 1 ? "column" : "columns", listed(names_of(problem.outputs)));
}

}  // namespace

Answer answer_of(const StudyRecord& record) {
  const RunCounts& runs = record.runs;
  Answer answer = record.result ? record.method.answer(record) : Answer();
  if (record.state == StudyState::unfinished) {
    answer.findings.insert(answer.findings.begin(),
                           fmt::format("The study has not finished. It has made {} runs so far.",
                                       with_commas(runs.simulator_runs)));
    answer.worries.emplace_back(
        "Nothing here is final. If the study was stopped, the same 'winnow run' goes on with it.");
  }
  if (record.state == StudyState::waiting)
    answer.findings.push_back(request_for_runs(record.stages.back(), record.problem));
  if (runs.missing_runs > 0) {
    answer.worries.push_back(
        fmt::format("{} runs never came back. The answer holds if their loss had nothing to do "
                    "with their results.",
                    with_commas(runs.missing_runs)));
  }
  if (const std::size_t failed = runs.failed_runs + runs.failed_verification_runs; failed > 0) {
    answer.worries.push_back(
        fmt::format("{} failed; runs.csv gives the inputs and message of each.{}",
                    counted(failed, "run"), answer.about_failures));
  }
  return answer;
}

}  // namespace winnow
