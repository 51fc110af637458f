#include "runtime/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <nlohmann/json.hpp>

#include "runtime/execution/seeds.hpp"
#include "runtime/store/run_writer.hpp"
#include "runtime/study/identity.hpp"

namespace winnow {
namespace {

bool has_own_results(const Stage& stage) {
  return stage.role != Role::data && stage.count(RunStatus::ok) > 0;
}

}  // namespace

Study::Study(Experiment& experiment, const std::filesystem::path& folder, const Json& method)
    : experiment_(experiment), store_(folder, true), stages_(store_.stages()) {
  Json now = describe(experiment, method);
  const Json stored =
      store_.analysis() > 0 ? with_present_columns(store_.experiment(), now) : Json();
  const bool comparable = !stored.is_null() && run_differences(stored, now).empty();
  if (!stored.is_null()) require_same_model(stored, now, folder);
  Stage data = experiment.simulator() != nullptr ? data_stage(experiment.data(), problem().space)
                                                 : gather_outside_runs(comparable);
  now["data"] = data_checksum(data);

  const bool only_failures = std::ranges::none_of(
      stages_, [](const Stage& stage) { return stage.count(RunStatus::ok) > 0; });
  const bool continues = !only_failures && same_analysis(stored, now);
  if (only_failures) {
    store_.clear();  // so that a mended model gets a fresh start
    store_.begin_analysis(now);
  } else if (continues) {
    store_.update_experiment(now);
  } else {
    if (std::ranges::any_of(stages_, has_own_results))
      progress().say(
          "The targets, data or settings have changed. Starting a new analysis that reuses the "
          "stored runs.");
    store_.begin_analysis(now);
  }
  if (!continues) stages_ = store_.stages();
  if (!data.runs.empty() && find("data") == nullptr)
    store_.add_stage(stages_.emplace_back(std::move(data)));
  for (Stage& stage : stages_) fill_after_end(stage, problem());
}

Json Study::with_present_columns(const Json& stored, const Json& now) {
  const std::vector<OutputColumn> before = Problem::from_json(stored.at("problem")).outputs;
  if (names_of(before) == names_of(problem().outputs) || experiment_.named_only() ||
      !same_quantities(before, problem().outputs))
    return stored;
  Json record = with_outputs_of(stored, problem(), store_.has_fits());
  if (!run_differences(record, now).empty()) return record;
  const OutputIndex columns = problem().output_index();
  for (Stage& stage : stages_) {
    rearrange(stage, before, columns);
    if (stage.role == Role::data) record["data"] = data_checksum(stage);
  }
  store_.rewrite(stages_, record);
  return record;
}

Stage Study::gather_outside_runs(bool comparable) {
  std::vector<DataRow> rows = experiment_.data();
  rows.insert(rows.end(), experiment_.returned().begin(), experiment_.returned().end());
  if (!comparable) return data_stage(rows, problem().space);
  const ExternalRuns returns = take_external_runs(rows, problem().space, stages_);
  Stage data = data_stage(returns.unasked, problem().space);
  for (const auto& [index, runs] : returns.filled) {
    store_.add_runs(stages_[index], runs);
    progress().say(fmt::format("{}: took in {} results", stages_[index].label, runs.size()));
    require_some_success(stages_[index]);
  }
  if (!returns.conflicts.empty()) {
    progress().say(fmt::format(
        "warning: {}: this run has another result already, which is kept ({} rows are like this).",
        returns.conflicts[0].text(), returns.conflicts.size()));
  }
  if (data.runs.size() > data_runs() && training_runs() > 0) {
    progress().say(
        fmt::format("{} new rows are not runs that were asked for, and are taken as extra data.",
                    data.runs.size() - data_runs()));
  }
  return data;
}

void Study::require_same_model(const Json& stored, const Json& now,
                               const std::filesystem::path& folder) {
  const auto latest = std::find_if(stages_.rbegin(), stages_.rend(), has_own_results);
  if (latest == stages_.rend()) return;
  std::string changes = run_differences(stored, now);
  if (changes.empty() && stored.at("library") != now.at("library")) {
    progress().begin("repeating stored runs");
    if (!repeats_stored_runs(*experiment_.simulator(), *latest))
      changes = "\n  the simulator was rebuilt or edited, and no longer repeats the stored runs";
  }
  if (changes.empty()) return;
  throw InputError({folder.string()},
                   "this folder holds runs of a different experiment:" + changes +
                       "\nNothing was changed. Undo the difference to go on, choose another folder "
                       "with --out, or delete this one to start again.");
}

bool Study::makes_runs() const {
  return experiment_.simulator() != nullptr || std::ranges::any_of(stages_, has_own_results);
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
                             const std::function<Plan()>& plan) {
  if (find(key) == nullptr) {
    const Plan planned = plan();
    std::uint64_t earlier_points = 0;
    for (const Stage& stage : stages_) {
      if (stage.role != Role::data) earlier_points += stage.inputs.rows();
    }
    const InputSpace& space = problem().space;
    Stage stage =
        plan_runs(planned.exact_inputs.empty() ? space.inputs_at(planned.points)
                                               : planned.exact_inputs,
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
    require_some_success(stage);
  } else if (Simulator* simulator = experiment_.simulator()) {
    progress().begin(label + ": simulating", pending);
    make_runs(*simulator, stage);
    require_some_success(stage);
    if (experiment_.outgrown_by(stages_)) throw OutputsGrew();
    fill_after_end(stage, problem());
  } else {
    go_on_without_the_rest(stage);
  }
  return stage;
}

void Study::make_runs(Simulator& simulator, Stage& stage) {
  constexpr std::size_t failure_limit = 20;
  struct AllRunsFail : std::exception {};
  RunWriter writer(store_, stage, experiment_.workers().active_runs());
  std::atomic<bool> any_ok = std::ranges::any_of(stages_, has_own_results);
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
      std::ranges::any_of(stages_, has_own_results))
    return;
  const RunRecord& first = *first_failure;
  const Batch run{stage.inputs.slice(first.point, 1), {first.seed}};
  const std::vector<std::string> names = names_of(problem().space.all());
  std::array<char, 8192> buffer{};
  throw std::runtime_error(
      fmt::format("all of the first {} runs of {} failed. The first, {}, said: {}\nMend the "
                  "model or its ranges; 'winnow check' tries one run.",
                  stage.count(RunStatus::failed), stage.label, describe_runs(run, names, buffer),
                  first.message));
}

std::size_t Study::spent_runs() const {
  return training_runs() + (experiment_.simulator() == nullptr ? data_runs() : 0);
}

std::size_t Study::training_runs() const {
  std::size_t total = 0;
  for (const Stage& stage : stages_) {
    if (stage.role != Role::training) continue;
    const bool abandoned = stage.analysis != store_.analysis();
    total += stage.runs.size() - (abandoned ? stage.count(RunStatus::pending) : 0);
  }
  return total;
}

std::size_t Study::own_training_runs() const {
  std::size_t total = 0;
  for (const Stage& stage : stages_)
    total +=
        stage.role == Role::training && stage.analysis == store_.analysis() ? stage.runs.size() : 0;
  return total;
}

void Study::require_budget(std::size_t max_runs, const Location& where) const {
  if (training_runs() <= max_runs) return;
  throw InputError(where, fmt::format("max_runs is {}, but this study has {} runs made or under "
                                      "way. Raise it, or choose another folder with --out.",
                                      max_runs * problem().runs_per_set(),
                                      training_runs() * problem().runs_per_set()));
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
