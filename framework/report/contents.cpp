#include "report/contents.hpp"

#include "input/text/dates.hpp"
#include "methods/method.hpp"
#include "report/answer.hpp"
#include "version.hpp"

namespace winnow {

Contents::Contents(const Store& store)
    : StudyRecord(store),
      summary({{"method", method.name},
               {"status", state == StudyState::waiting ? "waiting" : "unfinished"},
               {"seed", problem.seed},
               {"version", version}}) {
  summary.update(encode(runs));
  summary["seconds"] = store.seconds();
  if (result) summary.update(result->facts);  // with the method's own status
  if (problem.calendar.start) summary["start_date"] = date_text(*problem.calendar.start);
  summary["warnings"] = answer_of(*this).worries;
  if (state != StudyState::waiting) return;
  const Stage& stage = stages.back();
  summary["waiting_for"] = {{"stage", stage.label},
                            {"runs", stage.count(RunStatus::pending)},
                            {"of", stage.runs.size()},
                            {"outputs", names_of(problem.outputs)}};
}

}  // namespace winnow
