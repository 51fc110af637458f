#include "runtime/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <nlohmann/json.hpp>

#include "runtime/execution/seeds.hpp"
#include "runtime/store/run_writer.hpp"

namespace winnow {
bool Study::needs_first_design() const {
  const auto is_inherited = [](const Stage& stage) { return stage.inherited; };
  return std::ranges::any_of(stages_, is_inherited) &&
         std::ranges::none_of(stages_, [&](const Stage& stage) {
           return stage.has_own_results() && !stage.inherited &&
                  stage.analysis != store_.analysis();
         });
}

bool Study::makes_runs() const {
  return experiment_.simulator() != nullptr ||
         std::ranges::any_of(stages_, &Stage::has_own_results);
}

std::size_t Study::data_runs() const {
  const Stage* data = find("data");
  return data != nullptr ? data->runs.size() : 0;
}

std::uint64_t Study::seed(const std::string& step) const {
  return named_seed(analysis_seed(), step);
}

const Stage* Study::find(const std::string& key) const {
  const auto found = std::ranges::find_if(stages_, [&](const Stage& stage) {
    return stage.analysis == store_.analysis() && stage.key == key;
  });
  return found != stages_.end() ? &*found : nullptr;
}

const Stage& Study::simulate(const std::string& key, const std::string& label, Role role,
                             const std::function<Plan()>& plan, bool may_all_fail) {
  if (find(key) == nullptr) {
    const Plan planned = plan();
    std::uint64_t earlier_points = points_set_aside_;
    for (const Stage& stage : stages_) {
      if (stage.role != Role::data) earlier_points += stage.inputs.rows();
    }
    const InputSpace& space = problem().space;
    Stage stage = plan_runs(
        planned.exact_inputs.empty() ? space.inputs_at(planned.points) : planned.exact_inputs,
        planned.replicates, problem().outputs.size(), problem().seed, earlier_points,
        experiment_.common_random_numbers());
    for (std::size_t i = 0; i < planned.seeds.size(); ++i) stage.runs[i].seed = planned.seeds[i];
    stage.key = key;
    stage.label = label;
    stage.role = role;
    store_.add_stage(stage);
    stages_.push_back(std::move(stage));
  }
  Stage& stage = *std::ranges::find(stages_, find(key)->id, &Stage::id);
  if (const std::size_t pending = stage.count(RunStatus::pending); pending == 0) {
    if (!may_all_fail) require_some_success(stage);
  } else if (Simulator* simulator = experiment_.simulator()) {
    progress().begin(label + ": simulating", pending);
    make_runs(*simulator, stage);
    if (!may_all_fail) require_some_success(stage);
    if (experiment_.outgrown_by(stages_)) throw OutputsGrew();
    complete_outputs(stage, problem());
  } else {
    go_on_without_the_rest(stage);
  }
  return stage;
}

void Study::make_runs(Simulator& simulator, Stage& stage) {
  constexpr std::size_t failure_limit = 20;
  struct AllRunsFail : std::exception {};
  RunWriter writer(store_, stage, experiment_.workers().active_runs());
  std::atomic<bool> any_ok = std::ranges::any_of(stages_, &Stage::has_own_results);
  std::atomic<std::size_t> failures = 0;
  const Finished keep = [&](std::span<const std::size_t> runs) {
    writer.add(runs);
    if (any_ok) return;
    if (std::ranges::any_of(
            runs, [&](std::size_t run) { return stage.runs[run].status == RunStatus::ok; }))
      any_ok = true;
    if ((failures += runs.size()) >= failure_limit && !any_ok) throw AllRunsFail();
  };
  try {
    simulator.run(stage, keep);
  } catch (const AllRunsFail&) {
    // A design may begin in a corner where the model fails, so try a few points from all over it.
    Stage spread{.inputs = stage.inputs};
    std::vector<std::size_t> places;
    for (std::size_t i = stage.runs.size(); i > 0;
         i -= std::min(i, stage.runs.size() / failure_limit + 1)) {
      if (stage.runs[i - 1].status == RunStatus::pending)
        spread.runs.push_back(stage.runs[places.emplace_back(i - 1)]);
    }
    spread.outputs = stage.outputs.select(places);
    simulator.run(spread, [&](std::span<const std::size_t> runs) {
      for (const std::size_t run : runs) {
        stage.runs[places[run]] = spread.runs[run];
        std::ranges::copy(spread.outputs.row(run), stage.outputs.row(places[run]).begin());
        writer.add({&places[run], 1});
      }
    });
    any_ok = stage.count(RunStatus::ok) > 0;
    if (any_ok) simulator.run(stage, keep);
  }
  writer.finish();
}

void Study::go_on_without_the_rest(Stage& stage) {
  const std::vector<std::size_t> missing = stage.runs_with(RunStatus::pending);
  if (4 * missing.size() > stage.runs.size()) throw Waiting();
  for (const std::size_t i : missing) stage.runs[i].status = RunStatus::missing;
  store_.add_runs(stage, missing);
  progress().say(fmt::format("{}: going on without {} of its {} runs", stage.label, missing.size(),
                             stage.runs.size()));
}

void Study::require_some_success(const Stage& stage) const {
  const auto first_failure = std::ranges::find(stage.runs, RunStatus::failed, &RunRecord::status);
  const bool more_to_come =
      experiment_.simulator() == nullptr && stage.count(RunStatus::pending) > 0;
  if (first_failure == stage.runs.end() || more_to_come ||
      std::ranges::any_of(stages_, &Stage::has_own_results))
    return;
  const RunRecord& first = *first_failure;
  const Batch run{stage.inputs.slice(first.point, 1), {first.seed}};
  const std::vector<std::string> names = names_of(problem().space.all());
  std::array<char, 8192> buffer{};
  throw AllRunsFailed(
      fmt::format("all of the first {} runs of {} failed. The first, {}, said: {}\nMend the "
                  "model or its ranges; 'winnow check' tries one run.",
                  stage.count(RunStatus::failed), stage.label, describe_runs(run, names, buffer),
                  first.message));
}

std::size_t Study::spent_runs() const {
  return training_runs() + (experiment_.simulator() == nullptr ? data_runs() : 0);
}

std::size_t Study::training_runs() const { return runs_counted(stages_, store_.analysis()); }

std::size_t Study::runs_counted(const std::deque<Stage>& stages, std::int64_t analysis) const {
  std::size_t fitting = 0;
  std::size_t inherited = 0;
  for (const Stage& stage : stages) {
    if (stage.role != Role::training) continue;
    const bool abandoned = stage.analysis != analysis;
    (stage.inherited ? inherited : fitting) +=
        stage.runs.size() - (abandoned ? stage.count(RunStatus::pending) : 0);
  }
  // They say nothing of what is new, so they must not leave the study without runs for that.
  return fitting + std::min(inherited, most_runs_ / 2);
}

std::size_t Study::own_training_runs() const {
  std::size_t total = 0;
  for (const Stage& stage : stages_)
    total +=
        stage.role == Role::training && stage.analysis == store_.analysis() ? stage.runs.size() : 0;
  return total;
}

Runs Study::learning_runs() const {
  Runs all = runs_of({});
  for (const Stage& stage : stages_) {
    if (stage.role != Role::verification) all.add(runs_of(stage));
  }
  return all;
}

Runs Study::runs_of(const Stage& stage, bool with_failed) const {
  const InputSpace& space = problem().space;
  const Matrix points = space.unit_points_of(stage.inputs);
  Runs runs{Matrix(0, space.dimension()), Matrix(0, problem().emulated.size())};
  std::vector<double> outputs(problem().emulated.size());
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    const RunStatus status = stage.runs[i].status;
    if (status != RunStatus::ok && (!with_failed || status == RunStatus::pending)) continue;
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      const double value = stage.outputs(i, problem().emulated[j]);
      outputs[j] = status == RunStatus::ok && std::isfinite(value) ? value : std::nan("");
    }
    runs.inputs.add_row(points.row(stage.runs[i].point));
    runs.outputs.add_row(outputs);
  }
  return runs;
}

}  // namespace winnow
