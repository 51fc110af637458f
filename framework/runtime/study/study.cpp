#include "runtime/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <nlohmann/json.hpp>

#include "runtime/execution/seeds.hpp"
#include "runtime/store/run_writer.hpp"
#include "runtime/study/identity.hpp"
#include "runtime/study/model_audit.hpp"
#include "runtime/study/recorded_files.hpp"

namespace winnow {
namespace {

constexpr const char* data_audit_key = "audit of the data";
constexpr const char* model_audit_key = "audit of the model";

}  // namespace

Study::Study(Experiment& experiment, Store store, const StudyTerms& terms)
    : experiment_(experiment),
      progress_(&experiment.workers().progress()),
      store_(std::move(store)),
      most_runs_(terms.most_runs) {
  Json now = describe(experiment, terms.method);
  Reuse reuse(store_, experiment, now, terms.must_repeat);
  if (terms.fits_targets && reuse.repeats.gained.empty()) experiment.require_observed_times();
  const ExternalRuns returns =
      experiment.simulator() != nullptr ? ExternalRuns() : gather_outside_runs(reuse);
  Stage data = data_stage(experiment.simulator() != nullptr ? experiment.data() : returns.unasked,
                          problem().space);
  now["data"] = data_checksum(data);
  record_places(now, reuse.stored, experiment.file(), store_.folder());

  stages_ = std::move(reuse.stages);
  for (const auto& [index, runs] : returns.filled) require_some_success(stages_[index]);
  // With no good run to lose, a model that may have been mended gets a fresh start.
  const bool afresh = std::ranges::none_of(
      stages_, [](const Stage& stage) { return stage.count(RunStatus::ok) > 0; });
  const Lineage lineage = afresh ? Lineage(Json()) : reuse.lineage;
  lineage.store_in(now);
  const bool continues = !afresh && reuse.continues(now);
  if (afresh) stages_.clear();
  const std::int64_t analysis = store_.analysis() + (continues ? 0 : 1);
  std::deque<Stage> in_use = stages_;
  if (!continues)
    std::erase_if(in_use, [](const Stage& stage) { return stage.role == Role::data; });
  for (const Stage& stage : lineage.put_to_use(in_use, problem(), analysis))
    points_set_aside_ += stage.inputs.rows();
  if (terms.limit) require_budget(*terms.limit, in_use, analysis);

  if (!continues && store_.analysis() > 0 && terms.before_new_analysis) terms.before_new_analysis();
  if (afresh) store_.clear();
  store_.take_on(now, !continues, reuse.rearranged ? stages_ : std::deque<Stage>());
  if (!afresh) store_outside_runs(returns);
  stages_ = std::move(in_use);
  outdates_outputs_ = !reuse.repeats.changed.empty();
  if (!continues && terms.before_new_analysis &&
      std::ranges::any_of(stages_, &Stage::has_own_results))
    progress().say(
        "The targets, data or settings have changed. Starting a new analysis that reuses the "
        "stored runs.");
  if (!data.runs.empty() && find("data") == nullptr)
    store_.add_stage(stages_.emplace_back(std::move(data)));
  if (experiment.simulator() != nullptr) mark_horizon_of_data(stages_, problem());
  for (Stage& stage : stages_) fill_after_end(stage, problem());
}

ExternalRuns Study::gather_outside_runs(Reuse& reuse) const {
  std::vector<DataRow> rows = experiment_.data();
  rows.insert(rows.end(), experiment_.returned().begin(), experiment_.returned().end());
  ExternalRuns returns = take_external_runs(rows, problem(), reuse.stages);
  reuse.note_lacking_outputs();
  if (!returns.conflicts.empty()) {
    progress().say(fmt::format(
        "warning: {}: this run has another result already, which is kept ({} rows are like this).",
        returns.conflicts[0].text(), returns.conflicts.size()));
  }
  const auto data = std::ranges::find(reuse.stages, Role::data, &Stage::role);
  const std::size_t before = data != reuse.stages.end() ? data->runs.size() : 0;
  if (returns.unasked.size() > before &&
      std::ranges::count(reuse.stages, Role::training, &Stage::role) > 0) {
    progress().say(
        fmt::format("{} new rows are not runs that were asked for, and are taken as extra data.",
                    returns.unasked.size() - before));
  }
  return returns;
}

void Study::store_outside_runs(const ExternalRuns& returns) {
  for (const auto& [index, runs] : returns.filled) {
    store_.add_runs(stages_[index], runs);
    progress().say(fmt::format("{}: took in {} results", stages_[index].label, runs.size()));
  }
}

void Study::audit_its_data() {
  const Stage* data = find("data");
  if (experiment_.audits() && data != nullptr && !store_.has(data_audit_key)) {
    const std::string warning = audit_data(experiment_, *data);
    store_.put(data_audit_key, warning);
    if (!warning.empty()) progress().say("note: " + warning);
  }
}

void Study::audit_its_model() {
  if (experiment_.audits() && !store_.has(model_audit_key))
    store_.put(model_audit_key, audit_seeds(experiment_, stages_));
}

std::vector<std::string> Study::doubts_in(const Store& store) {
  if (!store.has(data_audit_key) || store.facts(data_audit_key) == "") return {};
  return {"the runs of 'data' disagree with the simulator's own"};
}

std::vector<std::string> Study::audit_warnings(const Store& store) {
  std::vector<std::string> warnings;
  for (const char* key : {data_audit_key, model_audit_key}) {
    if (store.has(key) && store.facts(key) != "") warnings.push_back(store.facts(key));
  }
  return warnings;
}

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
                             const std::function<Plan()>& plan) {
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
  throw std::runtime_error(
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

void Study::require_budget(const RunLimit& limit, const std::deque<Stage>& stages,
                           std::int64_t analysis) const {
  const std::size_t sets = problem().runs_per_set();
  std::size_t counted = runs_counted(stages, analysis);
  if (counted > limit.max_runs) {
    throw InputError(limit.where,
                     fmt::format("max_runs is {}, but this study has {} runs made or under way. "
                                 "Raise it, or choose another folder with --out.",
                                 limit.max_runs * sets, counted * sets));
  }
  for (const Stage& stage : stages)
    counted -= stage.role == Role::training && stage.analysis == analysis ? stage.runs.size() : 0;
  if (limit.max_runs >= counted + limit.least_own) return;
  throw InputError(
      limit.where,
      fmt::format("this method needs at least {} runs of its own{}. Raise 'max_runs'.",
                  limit.least_own * sets,
                  counted > 0 ? fmt::format(", and this folder has {} from another question",
                                            counted * sets)
                              : ""));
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
