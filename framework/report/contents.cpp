#include "report/contents.hpp"

#include <algorithm>

#include "methods/matching/wave.hpp"
#include "version.hpp"

namespace winnow {
namespace {

Json count_runs(const std::deque<Stage>& stages, std::size_t scenarios) {
  std::array<std::size_t, 3> by_role{};
  std::size_t failed = 0;
  std::size_t missing = 0;
  std::size_t failed_checks = 0;
  double seconds = 0;
  for (const Stage& stage : stages) {
    by_role.at(static_cast<std::size_t>(stage.role)) +=
        (stage.count(RunStatus::ok) + stage.count(RunStatus::failed)) *
        (stage.role == Role::data ? 1 : scenarios);
    (stage.role == Role::verification ? failed_checks : failed) += stage.count(RunStatus::failed);
    missing += stage.count(RunStatus::missing);
    for (const RunRecord& run : stage.runs) seconds += run.seconds;
  }
  return {{"simulator_runs", by_role[static_cast<std::size_t>(Role::training)]},
          {"failed_runs", failed},
          {"verification_runs", by_role[static_cast<std::size_t>(Role::verification)]},
          {"failed_verification_runs", failed_checks},
          {"missing_runs", missing},
          {"data_runs", by_role[static_cast<std::size_t>(Role::data)]},
          {"simulator_seconds", seconds}};
}

Result result_so_far(const Store& store, const std::deque<Stage>& stages) {
  const bool pending = !stages.empty() && stages.back().analysis == store.analysis() &&
                       stages.back().count(RunStatus::pending) > 0;
  if (store.has(Result::latest)) {
    Result result = Result::load(store);
    if (pending == (result.facts.at("status") == "waiting")) return result;
  }
  Result result{{{"status", "unfinished"}}};
  for (std::size_t wave = 1; store.has(matching::Wave::key(wave)); ++wave)
    result.facts["waves"].push_back(matching::Wave::load(store, wave).summary);
  return result;
}

}  // namespace

Contents::Contents(const Store& store)
    : store(store),
      experiment(store.experiment()),
      problem(Problem::from_json(experiment.at("problem"))),
      stages(store.stages()),
      result(result_so_far(store, stages)),
      summary({{"method", experiment.at("method").at("name")},
               {"status", result.facts.at("status")},
               {"seed", problem.seed},
               {"version", version}}) {
  summary.update(count_runs(stages, problem.runs_a_set()));
  summary["seconds"] = store.seconds();
  summary.update(result.facts);
  if (summary["status"] != "waiting") return;
  const Stage& stage = stages.back();
  summary["waiting_for"] = {{"stage", stage.label},
                            {"runs", stage.count(RunStatus::pending)},
                            {"of", stage.runs.size()},
                            {"outputs", names_of(problem.outputs)}};
}

const NamedTable* Contents::table(const std::string& name) const {
  const auto found = std::ranges::find(result.tables, name, &NamedTable::name);
  return found != result.tables.end() ? &*found : nullptr;
}

}  // namespace winnow
