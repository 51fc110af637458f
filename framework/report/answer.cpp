#include "report/answer.hpp"

#include <fmt/format.h>
#include <functional>
#include <set>

#include "methods/method.hpp"
#include "report/account.hpp"
#include "report/derived_draws.hpp"
#include "runtime/emulation/held_out.hpp"
#include "runtime/study/model_audit.hpp"
#include "runtime/study/reported_series.hpp"
#include "runtime/study/series_columns.hpp"
#include "runtime/study/stored_audits.hpp"

namespace winnow {
namespace {

/// The columns that the user must return. A series is listed once, by its name or by its span.
std::vector<std::string> asked_columns(const Problem& problem) {
  const OutputIndex index = problem.output_index();
  std::vector<std::string> names;
  for (const OutputColumn& output : problem.outputs) {
    if (output.unnamed) continue;
    const std::vector<std::size_t>& times = index.series(output.series);
    if (std::ranges::all_of(times, [&](std::size_t j) { return problem.outputs[j].listed; })) {
      names.push_back(output.name);
    } else if (&output == &problem.outputs[times[0]] && !index.find(output.series)) {
      names.push_back(span_name(output, problem.outputs[times.back()]));
    }
  }
  return names;
}

void tell_ignored_seed(const StudyRecord& record, Answer& answer) {
  if (record.experiment.value("declared_deterministic", true) ||
      std::ranges::count(answer.worries, ignored_seed_warning) > 0)
    return;
  Runs runs;
  std::set<std::pair<std::vector<double>, std::uint64_t>> made;
  for (const Stage& stage : record.stages) {
    for (std::size_t i = 0; i < stage.runs.size() && stage.role != Role::data; ++i) {
      const auto inputs = stage.inputs.row(stage.runs[i].point);
      if (stage.runs[i].status != RunStatus::ok ||
          !made.insert({{inputs.begin(), inputs.end()}, stage.runs[i].seed}).second)
        continue;
      // Stop at the first replicates that differ, which for most models come at once.
      const auto differ = [](double a, double b) { return a < b || a > b; };
      if (runs.size() > 0 && std::ranges::equal(inputs, runs.inputs.row(runs.size() - 1)) &&
          !std::ranges::equal(stage.outputs.row(i), runs.outputs.row(runs.size() - 1),
                              std::not_fn(differ)))
        return;
      runs.inputs.add_row(inputs);
      runs.outputs.add_row(stage.outputs.row(i));
    }
  }
  if (!repeats_exactly(runs, Sites(runs.inputs))) return;
  answer.worries.emplace_back(ignored_seed_warning);
}

void tell_gaps(const StudyRecord& record, Answer& answer) {
  std::vector<std::string> gaps;
  for (const std::size_t j : record.problem.emulated) {
    std::size_t good = 0;
    std::size_t lacking = 0;
    for (const Stage& stage : record.stages) {
      for (std::size_t i = 0;
           i < stage.runs.size() && record.problem.outputs[j].series.empty() && stage.knows(j);
           ++i) {
        good += stage.runs[i].status == RunStatus::ok ? 1 : 0;
        lacking += stage.runs[i].status == RunStatus::ok && std::isnan(stage.outputs(i, j)) ? 1 : 0;
      }
    }
    if (lacking > 0)
      gaps.push_back(
          fmt::format("{} in {} of {} runs", record.problem.outputs[j].name, lacking, good));
  }
  if (gaps.empty()) return;
  answer.worries.push_back("There is no value of " + listed(gaps, 5) +
                           ". What is said of such an output holds only where it has values.");
}

void tell_early_ends(const StudyRecord& record, const std::string& about_failures, Answer& answer) {
  const Problem& problem = record.problem;
  // With no targets, what matters is whether a run reached the times that are emulated.
  Problem asked = problem;
  for (std::size_t j = 0; j < problem.emulated.size() && problem.targets.empty(); ++j)
    asked.targets.push_back({.name = "", .column = problem.emulated[j]});
  std::size_t ended = 0;
  for (const Stage& stage : record.stages)
    ended += std::ranges::count(ended_before_a_target(stage, asked), true);
  if (ended == 0) return;
  answer.worries.push_back(
      counted(ended, "run") +
      (problem.targets.empty()
           ? " ended before the last time of a series. Predictions at a time "
             "hold only for runs that last so long."
           : " ended before the time of a target, and so cannot match it." + about_failures) +
      " If a run that has stopped stays as it was, set 'after_end: last', or "
      "for new cases 'after_end: zero'; no run is made again.");
}

std::string request_for_runs(const Stage& stage, const Problem& problem) {
  const std::size_t pending = stage.count(RunStatus::pending);
  return fmt::format(
      "It needs {} {}runs for {}. Run your model once at each row of next_points.csv, with that "
      "row's seed. Add the {} {} to the rows, put them in the study's folder 'returned', in any "
      "order and any number of files, and run this command again. It goes on once three quarters "
      "are back; leave a failed run's outputs empty.",
      with_commas(pending), pending < stage.runs.size() ? "more " : "", stage.label,
      asked_columns(problem).size() == 1 ? "column" : "columns", listed(asked_columns(problem)));
}

}  // namespace

Answer answer_of(const StudyRecord& record) {
  const RunCounts& runs = record.runs;
  Answer answer = record.result ? record.method.answer(record) : Answer();
  tell_derived(record, answer);
  if (record.state == StudyState::unfinished) {
    answer.findings.insert(answer.findings.begin(),
                           fmt::format("The study has not finished. It has made {} runs so far.",
                                       with_commas(runs.simulator_runs)));
    answer.worries.emplace_back(
        "Nothing here is final. If the study was stopped, the same 'winnow run' goes on with it.");
  }
  for (const std::string& remark : record.experiment.value("remarks", std::vector<std::string>()))
    answer.worries.push_back(remark);
  std::ranges::copy(account_of_runs(record).sentences(), std::back_inserter(answer.worries));
  const std::size_t failed = runs.failed_runs + runs.failed_verification_runs;
  // Where the failures gather is said once: with the failed runs if there are any.
  tell_early_ends(record, failed > 0 ? "" : answer.about_failures, answer);
  tell_gaps(record, answer);
  std::ranges::copy(audit_warnings(record.store), std::back_inserter(answer.worries));
  std::ranges::copy(doubts_about_totals(record.problem, record.stages),
                    std::back_inserter(answer.worries));
  tell_ignored_seed(record, answer);
  if (record.state == StudyState::waiting)
    answer.findings.push_back(request_for_runs(record.stages.back(), record.problem));
  if (runs.missing_runs > 0) {
    answer.worries.push_back(
        fmt::format("{} runs never came back. The answer holds if their loss had nothing to do "
                    "with their results.",
                    with_commas(runs.missing_runs)));
  }
  if (failed > 0) {
    answer.worries.push_back(
        fmt::format("{} failed; runs.csv gives the inputs and message of each.{}",
                    counted(failed, "run"), answer.about_failures));
  }
  return answer;
}

}  // namespace winnow
