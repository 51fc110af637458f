#include "methods/shared/study_record.hpp"

#include "input/text/yaml.hpp"
#include "methods/method.hpp"
#include "runtime/study/derived.hpp"
#include "runtime/study/identity.hpp"
#include "runtime/study/lineage.hpp"
#include "runtime/study/reported_series.hpp"

namespace winnow {
namespace {

RunCounts count_runs(const std::deque<Stage>& stages, std::size_t scenarios,
                     RunCounts counts = {}) {
  for (const Stage& stage : stages) {
    const std::size_t failed = stage.count(RunStatus::failed);
    const std::size_t ended = stage.count(RunStatus::ok) + failed;
    const bool verifies = stage.role == Role::verification;
    if (stage.role == Role::data) {
      counts.data_runs += ended;
    } else {
      (verifies ? counts.verification_runs : counts.simulator_runs) += ended * scenarios;
    }
    (verifies ? counts.failed_verification_runs : counts.failed_runs) += failed;
    counts.missing_runs += stage.count(RunStatus::missing);
    for (const RunRecord& run : stage.runs) counts.simulator_seconds += run.seconds;
  }
  return counts;
}

}  // namespace

StudyRecord::StudyRecord(const Store& store)
    : store(store),
      experiment(store.experiment()),
      method(find_method(experiment.at("method").at("name"), {"study.db"})),
      problem(Problem::from_json(experiment.at("problem"))),
      stages(store.stages()),
      set_aside(Lineage(experiment).put_to_use(stages, problem, store.analysis())),
      runs(count_runs(stages, problem.runs_per_set(),
                      count_runs(set_aside, problem.runs_per_set()))) {
  if (!simulator_name().empty()) mark_horizon_of_data(stages, problem);
  for (auto* all : {&stages, &set_aside}) {
    for (Stage& stage : *all) {
      fill_reported(stage, problem);
      fill_derived(stage, problem);
    }
  }
  const bool pending = !stages.empty() && stages.back().analysis == store.analysis() &&
                       stages.back().count(RunStatus::pending) > 0;
  if (store.has(StoredResult::latest)) {
    StoredResult latest = StoredResult::load(store);
    // If the two disagree, the study has moved on since the result was stored.
    if (pending == (latest.facts.at("status") == "waiting")) {
      state = pending ? StudyState::waiting : StudyState::finished;
      if (latest.facts != StoredResult::nothing_yet().facts) result = std::move(latest);
      return;
    }
  }
  result = method.so_far(store);
}

Options StudyRecord::settings() const {
  return {parse_yaml(json_text(experiment.at("method")), "study.db"), "method"};
}

std::optional<Options> StudyRecord::plugin(const std::string& kind) const {
  const Setting given = settings().given(kind);
  return given ? std::optional(Options(given, kind)) : std::nullopt;
}

std::string StudyRecord::simulator_name() const { return recorded_simulator(experiment); }

}  // namespace winnow
