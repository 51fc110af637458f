// How a study takes on an experiment. All that can be refused comes before anything is written.
#include <fmt/format.h>
#include <utility>

#include "runtime/study/identity.hpp"
#include "runtime/study/recorded_files.hpp"
#include "runtime/study/study.hpp"

namespace winnow {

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
  // The stored form is needed beside the one in use only if some of it is to be written back.
  const bool writes_back = reuse.rearranged || !returns.filled.empty();
  std::deque<Stage> in_use = writes_back ? stages_ : std::exchange(stages_, {});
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
  for (Stage& stage : stages_) complete_outputs(stage, problem());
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

}  // namespace winnow
