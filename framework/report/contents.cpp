#include "report/contents.hpp"

#include "methods/method.hpp"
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
  if (state != StudyState::waiting) return;
  const Stage& stage = stages.back();
  summary["waiting_for"] = {{"stage", stage.label},
                            {"runs", stage.count(RunStatus::pending)},
                            {"of", stage.runs.size()},
                            {"outputs", names_of(problem.outputs)}};
}

}  // namespace winnow
