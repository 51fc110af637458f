#include "report/account.hpp"

#include "methods/method.hpp"
#include "methods/shared/words.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/prior_cube.hpp"
#include "runtime/study/unused_outputs.hpp"

namespace winnow {
namespace {

/// An emulator learns from runs beyond the ranges too, but a prior gives those no place.
std::size_t data_rows_left(const StudyRecord& record) {
  const auto data = std::ranges::find(record.stages, Role::data, &Stage::role);
  if (data == record.stages.end() || record.method.predict != nullptr) return 0;
  if (record.method.fit == nullptr) return data->runs.size();
  const InputSpace& space = record.problem.space;
  const Matrix scores = PriorCube(space).scores_of_runs(space.unit_points_of(data->inputs));
  return indices_where(scores.rows(),
                       [&](std::size_t i) { return !std::isfinite(sum_of(scores.row(i))); })
      .size();
}

}  // namespace

Remarks account_of_runs(const StudyRecord& record) {
  Remarks account;
  std::set<std::string> loose;
  for (const Stage& stage : record.stages) {
    // What an earlier version of the model left unused is no fault of this one.
    if (stage.unknown.empty())
      loose.merge(account_for_runs(stage, record.problem.outputs, account));
  }
  if (!loose.empty()) account.leave(outputs_without_columns(loose, true));
  // Only the runs can show that the model gives no dates either.
  if (const Calendar& calendar = record.problem.calendar;
      calendar.days_per_step != 1 && !calendar.start)
    account.leave({"the key 'days_per_step'", "the experiment",
                   "'days_per_step' has no effect, since it only converts dates, and nothing here "
                   "has any. Times that are numbers are taken as the model's own steps.",
                   true});
  if (const std::size_t rows = data_rows_left(record); rows > 0)
    account.leave({counted(rows, "row") + " of 'data'", "the experiment",
                   record.method.fit != nullptr ? "they lie outside the range of an input's prior."
                                                : "this method learns from no runs."});
  std::size_t outside = 0;
  for (const Stage& stage : record.set_aside) outside += stage.count(RunStatus::ok);
  if (outside > 0)
    account.leave({counted(outside, "stored run"), "study.db",
                   "they lie outside the present ranges or constraints. They are kept, and serve "
                   "again if those are widened."});
  return account;
}

}  // namespace winnow
