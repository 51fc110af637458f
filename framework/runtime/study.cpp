#include "runtime/study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "input/number.hpp"
#include "runtime/run_writer.hpp"
#include "runtime/seeds.hpp"
#include "version.hpp"

namespace winnow {
namespace {

std::string checksum(std::string_view bytes) {
  return fmt::format("{:016x}", named_seed(0, bytes));
}

std::string file_checksum(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return checksum(bytes.view());
}

/// All that decides what a run gives, in the experiment's own terms.
Json run_identity(const Experiment& experiment) {
  const Problem& problem = experiment.problem();
  Json identity{{"seed", problem.seed},
                {"common_random_numbers", experiment.common_random_numbers()},
                {"simulator", experiment.simulator()->instance().options().changed()},
                {"inputs", Json::object()},
                {"input order", listed(names_of(problem.space.all()), problem.space.all().size())},
                {"constraints", problem.to_json()["constraints"]},
                {"simulator outputs", listed(names_of(problem.outputs), problem.outputs.size())}};
  for (const Scenario& scenario : experiment.simulator()->scenarios()) {
    if (!scenario.name.empty())
      identity["scenarios"][scenario.name] = scenario.instance.options().changed();
  }
  for (const InputRange& input : problem.space.all()) {
    identity["inputs"][input.name] =
        fmt::format("[{}, {}]{}{}", input.lower, input.upper, input.log ? " log" : "",
                    input.integer ? " integer" : "");
  }
  return identity;
}

Json describe(const Experiment& experiment, const Json& method) {
  Json record{{"version", version},
              {"text", experiment.file().text},
              {"overrides", experiment.file().overrides},
              {"folder", experiment.file().folder},
              {"plugin_path", experiment.plugin_path()},
              {"problem", experiment.problem().to_json()},
              {"method", method},
              {"runs", nullptr},
              {"library", nullptr},
              {"data", nullptr}};
  if (const Simulator* simulator = experiment.simulator()) {
    record["runs"] = run_identity(experiment);
    record["library"] = file_checksum(simulator->instance().library());
  }
  if (const auto& data = experiment.data()) {
    record["data"] = checksum(Blob::of(data->inputs.values()).bytes) +
                     checksum(Blob::of(data->outputs.values()).bytes);
  }
  return Json::parse(json_text(record));  // as it will read back from the store
}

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
    std::string name = pointer.empty() ? "simulator" : pointer.substr(1);
    std::ranges::replace(name, '/', '.');
    text += fmt::format("\n  {}: was {}, is now {}", name, shown(before), shown(after));
  }
  return text;
}

bool same_analysis(const Json& stored, const Json& now) {
  const auto essence = [](const Json& record) {
    Json problem = record.at("problem");
    for (const char* list : {"inputs", "outputs"}) {
      for (Json& item : problem[list]) item["unit"] = item["meaning"] = "";
    }
    return nlohmann::json{problem, record.at("method"), record.at("data"), record.at("runs")};
  };
  return essence(stored) == essence(now);
}

/// Whether a rebuilt simulator gives what was stored, tried on the latest stage's quickest runs.
bool repeats_stored_runs(Simulator& simulator, const Stage& stage) {
  constexpr std::size_t most_trials = 3;
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    if (stage.runs[i].status == RunStatus::ok) chosen.push_back(i);
  }
  std::ranges::stable_sort(chosen, {}, [&](std::size_t i) { return stage.runs[i].seconds; });
  chosen.resize(std::min(chosen.size(), most_trials));
  Stage trial{.inputs = stage.inputs};
  for (const std::size_t i : chosen)
    trial.runs.push_back({stage.runs[i].point, stage.runs[i].seed});
  trial.outputs = Matrix(chosen.size(), stage.outputs.columns(), std::nan(""));
  simulator.run(trial);
  return std::ranges::equal(
      trial.outputs.values(), stage.outputs.select(chosen).values(), [](double a, double b) {
        return std::abs(a - b) <= 1e-9 * std::abs(b) || a == b || (std::isnan(a) && std::isnan(b));
      });
}

void require_some_success(const Stage& stage, const InputSpace& space) {
  if (stage.runs.empty() || stage.count(RunStatus::ok) > 0) return;
  const RunRecord& first = stage.runs.front();
  std::vector<std::string> values;
  for (std::size_t k = 0; k < space.all().size(); ++k) {
    values.push_back(space.all()[k].name + "=" + number_text(stage.inputs(first.point, k)));
  }
  throw std::runtime_error(
      fmt::format("all {} runs of {} failed. The first, at {} with seed {}, said: {}\nMend the "
                  "model or its ranges; 'winnow check' tries one run.",
                  stage.runs.size(), stage.label, listed(values), first.seed, first.message));
}

}  // namespace

Study::Study(Experiment& experiment, const std::filesystem::path& folder, const Json& method)
    : experiment_(experiment), lock_(folder), store_(folder, true) {
  const Json now = describe(experiment, method);
  bool continues = false;
  if (store_.analysis() > 0) {
    const Json stored = store_.experiment();
    stages_ = store_.stages();
    require_same_model(stored, now, folder);
    const bool only_failures = std::ranges::none_of(
        stages_, [](const Stage& stage) { return stage.count(RunStatus::ok) > 0; });
    continues = same_analysis(stored, now) && !only_failures;
    if (only_failures) store_.clear();  // so that a mended model gets a fresh start
    if (!continues && !only_failures && training_runs() > 0) {
      progress().say(
          "The targets, data or settings have changed. Starting a new analysis that "
          "reuses the stored runs.");
    }
  }
  if (continues) {
    store_.update_experiment(now);
  } else {
    store_.begin_analysis(now);
    stages_ = store_.stages();
  }
  if (experiment.data() && find("data") == nullptr) {
    store_.add_stage(stages_.emplace_back(*experiment.data()));
  }
}

void Study::require_same_model(const Json& stored, const Json& now,
                               const std::filesystem::path& folder) {
  const auto latest = std::find_if(stages_.rbegin(), stages_.rend(), [](const Stage& stage) {
    return stage.role != Role::data && stage.count(RunStatus::ok) > 0;
  });
  if (latest == stages_.rend()) return;
  std::string changes = differences(stored.at("runs"), now.at("runs"));
  if (changes.empty() && stored.at("library") != now.at("library") &&
      !repeats_stored_runs(*experiment_.simulator(), *latest)) {
    changes = "\n  the simulator was rebuilt, and no longer repeats the stored runs";
  }
  if (changes.empty()) return;
  throw InputError({folder.string()},
                   "this folder holds runs of a different experiment:" + changes +
                       "\nNothing was changed. Undo the difference to go on, choose another folder "
                       "with --out, or delete this one to start again.");
}

std::uint64_t Study::seed(const std::string& step) const {
  return named_seed(mix(problem().seed, store_.analysis()), step);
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
        plan_runs(planned.exact_inputs.empty() ? space.with_fixed(space.from_unit(planned.points))
                                               : planned.exact_inputs,
                  planned.replicates, problem().outputs.size(), problem().seed, earlier_points,
                  experiment_.common_random_numbers());
    stage.key = key;
    stage.label = label;
    stage.role = role;
    store_.add_stage(stage);
    stages_.push_back(std::move(stage));
  }
  Stage& stage = *std::ranges::find(stages_, find(key)->id, &Stage::id);
  if (const std::size_t pending = stage.count(RunStatus::pending); pending > 0) {
    progress().begin(label + ": simulating", pending);
    RunWriter writer(store_, stage);
    experiment_.simulator()->run(stage, [&](auto runs) { writer.add(runs); });
    writer.finish();
  }
  const bool first = std::ranges::none_of(
      stages_, [&](const Stage& other) { return other.role != Role::data && other.id < stage.id; });
  if (first) require_some_success(stage, problem().space);
  return stage;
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
                                      max_runs * problem().runs_a_set(),
                                      training_runs() * problem().runs_a_set()));
}

Runs Study::learning_runs() const {
  Runs all = runs_of({});
  for (const Stage& stage : stages_) {
    if (stage.role == Role::verification) continue;
    const Runs runs = runs_of(stage);
    all.add(runs);
  }
  return all;
}

Runs Study::runs_of(const Stage& stage, bool with_failed) const {
  const InputSpace& space = problem().space;
  const Matrix points = space.to_unit(space.without_fixed(stage.inputs));
  Runs runs{Matrix(0, space.dimension()), Matrix(0, problem().emulated.size())};
  std::vector<double> outputs(problem().emulated.size());
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    const RunStatus status = stage.runs[i].status;
    if (status != RunStatus::ok && !(with_failed && status == RunStatus::failed)) continue;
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
