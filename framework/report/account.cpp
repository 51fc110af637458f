#include "report/account.hpp"

#include "methods/shared/words.hpp"
#include "runtime/study/unused_outputs.hpp"
#include "methods/method.hpp"

namespace winnow {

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
    account.leave({"the key 'days_per_step'", "",
                   "'days_per_step' has no effect, since it only converts dates, and nothing here "
                   "has any. Times that are numbers are taken as the model's own steps.",
                   true});
  if (record.method.fit == nullptr && !record.problem.targets.empty())
    account.leave({"the values of the targets", "", "this method fits no data, and takes only the names of the outputs from them."});
  std::size_t outside = 0;
  for (const Stage& stage : record.set_aside) outside += stage.count(RunStatus::ok);
  if (outside > 0)
    account.leave({counted(outside, "stored run"), "study.db",
                   "they lie outside the present ranges or constraints. They are kept, and serve "
                   "again if those are widened."});
  return account;
}

}  // namespace winnow
