#include "runtime/study/reuse.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <set>

#include "runtime/execution/cluster.hpp"
#include "runtime/study/identity.hpp"
#include "runtime/study/recorded_files.hpp"
#include "runtime/study/reported_series.hpp"
#include "runtime/study/stored_inputs.hpp"

namespace winnow {
namespace {

/// The entries in which two parts of a record differ, one per line.
std::string differences(const Json& stored, const Json& now) {
  const Json before = stored.flatten();
  const Json after = now.flatten();
  Json keys = before;
  keys.update(after);
  std::string text;
  for (const auto& [pointer, ignored] : keys.items()) {
    const auto shown = [&key = pointer](const Json& side) {
      return side.value(key, Json()).is_null() ? "not set" : json_text(side[key]).substr(0, 200);
    };
    if (before.value(pointer, Json()) == after.value(pointer, Json())) continue;
    std::string name = pointer.substr(1);
    std::ranges::replace(name, '/', '.');
    text += fmt::format("\n  {}: was {}, is now {}", name, shown(before), shown(after));
  }
  return text;
}

/// What no repeat can bridge: the seeds of runs, which plugin makes them, and the scenarios' names.
Json foundation_of(const Json& record) {
  const Json& runs = record.at("runs");
  const std::string simulator = recorded_simulator(record);
  return {
      {"seed", runs.at("seed")},
      {"common_random_numbers", runs.at("common_random_numbers")},
      {"simulator", simulator.empty() ? "none" : simulator},
      {"scenarios", listed(record.at("problem").value("scenarios", std::vector<std::string>()))}};
}

/// The options of the simulator that may change what a run gives. The names of its outputs, and
/// whether it is declared deterministic, only describe it.
Json options_of(const Json& record) {
  Json options = record.at("runs").at("simulator");
  if (options.is_object()) {
    options.erase("outputs");
    options.erase("deterministic");
  }
  return options;
}

Json scenarios_of(const Json& record) {
  Json scenarios = record.at("runs").value("scenarios", Json::object());
  // Each holds the simulator's own options too, and only what it changes is of interest here.
  const Json shared = record["runs"]["simulator"].flatten();
  for (Json& options : scenarios) {
    Json own = options.flatten();
    for (const auto& [pointer, value] : shared.items()) {
      if (own.value(pointer, Json()) == value) own.erase(pointer);
    }
    options = Json::object();
    for (const auto& [pointer, value] : own.items()) options[Json::json_pointer(pointer)] = value;
  }
  return scenarios;
}

/// All that decides an analysis, with outputs by name, since columns come and go.
nlohmann::json question_of(const Json& record, const Problem& problem, const OutputIndex& columns) {
  const auto present_name = [&](std::size_t j) {
    const auto column = columns.find(problem.outputs[j].name);
    return column ? columns.outputs()[*column].name : "no longer given";
  };
  Json asked = problem.to_json();
  for (Json& input : asked["inputs"]) input["unit"] = input["meaning"] = "";
  for (Json& target : asked["targets"])
    target["name"] = target["column"] = present_name(target["column"]);
  for (Json& column : asked["emulated"]) column = present_name(column);
  asked.erase("outputs");
  asked.erase("whole_series");
  // A formula can name only those before it, and its constants are among the simulator's options.
  asked.erase("derived_constants");
  asked.erase("derived");
  const std::size_t last = problem.emulated.empty() ? 0 : std::ranges::max(problem.emulated) + 1;
  for (const OutputColumn& output : std::span(problem.outputs).first(last)) {
    if (output.derived) asked["derived"][output.name] = output.meaning;
  }
  Json runs = record.at("runs");
  runs.erase("simulator outputs");
  return nlohmann::json::array({asked, record.at("method"), record.at("data"), runs});
}

std::string settings_text(const Json& record) {
  return json_text(Json::array({options_of(record), scenarios_of(record)}));
}

bool has_good_runs(const std::deque<Stage>& stages) {
  return std::ranges::any_of(stages, &Stage::has_own_results);
}

/// Whether the simulators of two records have the same library and named files.
bool same_model_files(const Json& one, const Json& other) {
  return one.at("library") == other.at("library");
}

/// A routine check that cannot run finds nothing: a study that needs no more runs may be opened
/// where its model cannot start.
Repeats check_by_repeats(const Experiment& experiment, const std::deque<Stage>& stages,
                         bool known_change) {
  if (known_change) return repeat_stored_runs(experiment, stages, RepeatEffort::after_a_change);
  if (!experiment.audits()) return {};
  const auto warn = [&](const std::string& cause) {
    experiment.workers().progress().say(
        "warning: the stored runs could not be checked against the model: " + cause);
  };
  try {
    Repeats repeats = repeat_stored_runs(experiment, stages, RepeatEffort::routine);
    if (repeats.runs == 0) warn(repeats.failure);
    return repeats;
  } catch (const RankLost&) {
    throw;
  } catch (const std::runtime_error& problem) {
    warn(problem.what());
    return {};
  }
}

}  // namespace

FitDifference difference_from_fit(const Store& store, const Experiment& experiment) {
  Json stored = store.experiment();
  stored["runs"] = without_study_folder(stored["runs"]);
  const Json now = describe(experiment, stored.at("method"));
  const Problem fitted = Problem::from_json(stored.at("problem"));
  const OutputIndex columns = experiment.problem().output_index();
  std::deque<Stage> stages = store.stages();
  for (Stage& stage : stages) rearrange(stage, fitted.outputs, columns);
  Lineage(stored).mark(stages, experiment.problem());
  const bool known_change = !same_model_files(stored, now) || options_of(stored) != options_of(now);
  if (!has_good_runs(stages))
    return {known_change ? "its files or options differ, and it has no runs to repeat" : ""};
  const Repeats repeats = check_by_repeats(experiment, stages, known_change);
  if (!repeats.failure.empty() && (known_change || repeats.runs == 0))
    return {"it fails on a run of the fit (" + repeats.failure + ")", true};
  for (const std::size_t j :
       model_columns(fitted, std::span(fitted.emulated).first(fitted.targets.size()))) {
    const std::string& name = fitted.outputs[j].name;
    if (repeats.differs_in(name) || (known_change && repeats.unsteady.holds(name)))
      return {"it no longer repeats '" + name + "' in the fit's runs"};
  }
  return {};
}

Reuse::Reuse(const Store& store, const Experiment& experiment, const Json& now, MustRepeat must)
    : stages(store.stages()),
      stored(store.analysis() > 0 ? store.experiment() : Json()),
      lineage(stored),
      problem_(experiment.problem()),
      needed_(model_columns(problem_, problem_.emulated)) {
  if (stored.is_null()) return;
  stored["runs"] = without_study_folder(stored["runs"]);
  const Problem& before = before_.emplace(Problem::from_json(stored.at("problem")));
  fitted_ = store.has_fits();
  const InputCarrier inputs(before.space, problem_.space, options_of(stored));
  const std::string obstacles =
      differences(foundation_of(stored), foundation_of(now)) + inputs.obstacles();
  const std::string new_options =
      differences({{"simulator", inputs.options_left()}, {"scenarios", scenarios_of(stored)}},
                  {{"simulator", options_of(now)}, {"scenarios", scenarios_of(now)}});
  const bool known_change =
      !new_options.empty() || !same_model_files(stored, now) || inputs.frees_an_input();
  // Failed runs say nothing about a model that has been mended since.
  if (!has_good_runs(stages) && (!obstacles.empty() || known_change)) {
    discarded = true;
    stages.clear();
    return;
  }
  const auto refuse = [&](const std::string& reasons) {
    throw OtherRuns(
        {store.folder().string()},
        "this folder holds runs of a different experiment:" + reasons +
            "\nNothing was changed. Undo the difference to go on, choose another folder "
            "with --out, or delete this one to start again.");
  };
  if (!obstacles.empty()) refuse(obstacles + new_options);

  if (!inputs.is_identity()) inputs.carry(stages);
  const bool other_columns = names_of(before.outputs) != names_of(problem_.outputs);
  const OutputIndex columns = problem_.output_index();
  for (Stage& stage : stages) {
    if (!other_columns) break;
    rearrange(stage, before.outputs, columns);
    if (stage.role == Role::data) stored["data"] = data_checksum(stage);
  }
  rearranged = other_columns || !inputs.is_identity();

  if (experiment.simulator() != nullptr && has_good_runs(stages) &&
      (must != MustRepeat::nothing || known_change)) {
    lineage.mark(stages, problem_);
    repeats = check_by_repeats(experiment, stages, known_change);
    if (const std::string fault = contradiction(must, known_change); !fault.empty()) {
      refuse(new_options +
             (!new_options.empty() ? "\n  with that change, the model "
              : known_change       ? "\n  the simulator was rebuilt or edited, and "
                             : "\n  the model, or a file that it reads, has changed, and it ") +
             fault +
             (known_change ? ""
                           : "\n  (if it only draws random numbers that do not come from its seed, "
                             "set 'audit: false')"));
    }
    // An option may act in only a corner of the ranges, where no repeat fell. So other options are
    // taken only if they show what they are for: other outputs, another horizon, or a freed input.
    // Going back on such a change is as safe as making it.
    if (!new_options.empty() && repeats.gained.empty() && repeats.lost.empty() &&
        !inputs.frees_an_input() && !lineage.had_options(settings_text(now)))
      refuse(new_options);
  }
  const bool other_ranges = stored["runs"]["inputs"] != now["runs"]["inputs"] ||
                            stored["runs"]["constraints"] != now["runs"]["constraints"];
  if (stages.empty() ||
      !(known_change || other_ranges || !repeats.gained.empty() || !repeats.changed.empty()))
    return;
  Generation generation = generation_so_far();
  generation.outdated = repeats.changed;
  generation.lacking = repeats.gained;
  generation.narrower = inputs.widens();
  lineage.add(std::move(generation));
}

Generation Reuse::generation_so_far() const {
  return {stages.back().id, settings_text(stored), json_text(stored["library"])};
}

std::string Reuse::contradiction(MustRepeat must, bool known_change) const {
  // With nothing known to have changed, a repeat that fails may only have met a time limit.
  if (known_change && !repeats.failure.empty()) return "fails on a stored run: " + repeats.failure;
  if (must == MustRepeat::every_output && !(repeats.changed.empty() && repeats.gained.empty()))
    return "gives other outputs";
  const OutputIndex index = problem_.output_index();
  // An output that is new to the study may have been mended for it. Its old values are left out.
  std::set<std::optional<std::size_t>> emulated_before;
  const Problem& before = before_.value();
  for (const std::size_t j : model_columns(before, before.emulated))
    emulated_before.insert(index.find(before.outputs[j].name));
  const bool shares_outputs =
      std::ranges::any_of(needed_, [&](std::size_t j) { return emulated_before.contains(j); });
  for (const std::size_t j : needed_) {
    const std::string& name = problem_.outputs[j].name;
    if (shares_outputs && !emulated_before.contains(j) && !repeats.lost.holds(name)) continue;
    // A series' last step moves with its horizon. The stored ones are then left out.
    const bool moves = !index.series(name).empty() && !repeats.gained.empty() &&
                       std::ranges::count(problem_.targets, j, &Target::column) == 0;
    if ((repeats.differs_in(name) && !moves) || (known_change && repeats.unsteady.holds(name)))
      return "no longer repeats the stored runs: '" + name + "' differs";
  }
  return "";
}

void Reuse::note_lacking_outputs() {
  if (!before_ || !has_good_runs(stages)) return;
  Generation generation = generation_so_far();
  const OutputIndex had = before_->output_index();
  for (const std::size_t j : needed_) {
    const std::string& name = problem_.outputs[j].name;
    if (!had.find(name) && had.series(series_or_name(name)).empty()) generation.lacking.add(name);
  }
  if (!generation.lacking.empty()) lineage.add(std::move(generation));
}

bool Reuse::outdates_the_analysis() const {
  return std::ranges::any_of(
      needed_, [&](std::size_t j) { return repeats.changed.holds(problem_.outputs[j].name); });
}

bool Reuse::continues(const Json& now) const {
  if (!before_ || discarded || outdates_the_analysis()) return false;
  const Problem& before = *before_;
  const OutputIndex columns = problem_.output_index();
  nlohmann::json then = question_of(stored, before, columns);
  const nlohmann::json asked = question_of(now, problem_, columns);
  if (names_of(before.outputs) != names_of(problem_.outputs)) {
    // Runs have shown more of the model's series. Until something is fitted, all of it is taken up.
    std::vector<const char*> adopted;
    if (!fitted_) adopted = {"emulated", "joint_series"};
    if (!before.calendar.start) adopted.push_back("start_date");
    for (const char* key : adopted) {
      then[0].erase(key);
      if (asked[0].contains(key)) then[0][key] = asked[0][key];
    }
  }
  return then == asked;
}

}  // namespace winnow
