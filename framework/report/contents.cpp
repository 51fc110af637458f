#include "report/contents.hpp"

#include "input/text/dates.hpp"
#include "methods/method.hpp"
#include "report/account.hpp"
#include "report/answer.hpp"
#include "report/derived_draws.hpp"
#include "runtime/study/identity.hpp"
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
  if (Json derived = derived_summary(*this); !derived.is_null())
    summary["derived"] = std::move(derived);
  if (problem.calendar.start) summary["start_date"] = date_text(*problem.calendar.start);
  summary["warnings"] = answer_of(*this).worries;
  Json& unused = summary["unused"] = experiment.value("unused", Json::array());
  for (const Json& entry : unused_list(account_of_runs(*this))) unused.push_back(entry);
  if (state != StudyState::waiting) return;
  const Stage& stage = stages.back();
  std::vector<OutputColumn> asked = problem.outputs;
  std::erase_if(asked, [](const OutputColumn& output) { return output.unnamed; });
  summary["waiting_for"] = {{"stage", stage.label},
                            {"runs", stage.count(RunStatus::pending)},
                            {"of", stage.runs.size()},
                            {"outputs", names_of(asked)}};
}

}  // namespace winnow
