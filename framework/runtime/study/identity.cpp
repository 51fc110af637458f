#include "runtime/study/identity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "runtime/execution/seeds.hpp"
#include "runtime/store/store.hpp"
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

Json deciding_options(const PluginInstance& instance) {
  Json options = instance.options().changed();
  for (const Option& option : instance.options().declared()) {
    if (instance.trait(WINNOW_TRAIT_OPERATIONAL + option.name) != 0) options.erase(option.name);
  }
  return options;
}

/// Everything that determines a run's result, in the experiment's own terms.
Json run_identity(const Experiment& experiment) {
  const Problem& problem = experiment.problem();
  const Simulator* simulator = experiment.simulator();
  Json identity{
      {"seed", problem.seed},
      {"common_random_numbers", experiment.common_random_numbers()},
      {"simulator", simulator != nullptr ? deciding_options(simulator->instance()) : Json("none")},
      {"inputs", Json::object()},
      {"input order", listed(names_of(problem.space.all()), problem.space.all().size())},
      {"constraints", problem.to_json()["constraints"]},
      {"simulator outputs", listed(names_of(problem.outputs), problem.outputs.size())}};
  for (std::size_t k = 0; k < problem.scenarios.size(); ++k)
    identity["scenarios"][problem.scenarios[k]] =
        deciding_options(simulator->scenarios()[k].instance);
  for (const InputRange& input : problem.space.all()) {
    identity["inputs"][input.name] =
        fmt::format("[{}, {}]{}{}", input.lower, input.upper, input.log ? " log" : "",
                    input.integer ? " integer" : "");
    if (!input.values.empty()) identity["inputs"][input.name] = json_text(input.values);
    if (!input.labels.empty()) identity["inputs"][input.name] = json_text(input.labels);
  }
  return identity;
}

}  // namespace

Json describe(const Experiment& experiment, const Json& method) {
  Json record{{"version", version},
              {"text", experiment.file().text},
              {"overrides", experiment.file().overrides},
              {"folder", experiment.file().folder},
              {"plugin_path", experiment.plugin_path()},
              {"problem", experiment.problem().to_json()},
              {"method", method},
              {"runs", run_identity(experiment)},
              {"library", nullptr},
              {"data", nullptr},
              {"remarks", experiment.remarks()},
              {"keeps_series", !experiment.named_only()}};
  if (const Simulator* simulator = experiment.simulator()) {
    std::string library = file_checksum(simulator->instance().library());
    for (const ScenarioModel& scenario : simulator->scenarios()) {
      if (const double files = scenario.instance.trait(WINNOW_TRAIT_FINGERPRINT); files != 0)
        library += fmt::format(" {}", files);
    }
    record["library"] = library;
    record["declared_deterministic"] = simulator->deterministic();
  }
  return Json::parse(json_text(record));  // as it will read back from the store
}

Json with_outputs_of(Json stored, const Problem& now, bool fitted) {
  Problem problem = Problem::from_json(stored.at("problem"));
  const OutputIndex columns = now.output_index();
  std::vector<std::size_t> emulated;
  for (const std::size_t j : problem.emulated) {
    if (const auto column = columns.find(problem.outputs[j].name)) emulated.push_back(*column);
  }
  for (Target& target : problem.targets) {
    target.column = columns.find(target.name).value_or(0);
    target.name = now.outputs.at(target.column).name;
  }
  problem.outputs = now.outputs;
  problem.emulated = fitted ? emulated : now.emulated;
  if (!fitted)
    std::tie(problem.whole_series, problem.joint_series) =
        std::pair(now.whole_series, now.joint_series);
  if (!problem.calendar.start) problem.calendar.start = now.calendar.start;
  stored["problem"] = problem.to_json();
  stored["runs"]["simulator outputs"] = listed(names_of(now.outputs), now.outputs.size());
  return Json::parse(json_text(stored));
}

ExperimentFile recorded_experiment(const Json& record, const std::filesystem::path& folder,
                                   const std::vector<std::string>& overrides) {
  auto all = record.at("overrides").get<std::vector<std::string>>();
  all.insert(all.end(), overrides.begin(), overrides.end());
  return parse_experiment(record.at("text"), "the experiment in " + folder.string(),
                          record.at("folder").get<std::string>(), all);
}

std::string recorded_simulator(const Json& record) {
  const Json& runs = record.at("runs");
  return runs.is_object() && runs.at("simulator").is_object() ? runs["simulator"].at("name") : "";
}

Json data_checksum(const Stage& data) {
  if (data.runs.empty()) return nullptr;
  return checksum(Blob::of(data.inputs.values()).bytes) +
         checksum(Blob::of(data.outputs.values()).bytes);
}

std::string run_differences(const Json& stored, const Json& now) {
  const Json before = stored.at("runs").flatten();
  const Json after = now.at("runs").flatten();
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
    // These fields follow from the rest, or only affect the display.
    problem.erase("whole_series");
    for (Json& item : problem["outputs"]) item = item["name"].get<std::string>();
    return nlohmann::json{problem, record.at("method"), record.at("data"), record.at("runs")};
  };
  return essence(stored) == essence(now);
}

bool repeats_stored_runs(Simulator& simulator, const Stage& stage) {
  // An edit may affect only part of the input space, so as many runs are repeated as is cheap.
  constexpr std::size_t least_trials = 3;
  constexpr std::size_t most_trials = 200;
  constexpr double most_seconds = 2;
  std::vector<std::size_t> chosen = stage.runs_with(RunStatus::ok);
  std::ranges::stable_sort(chosen, {}, [&](std::size_t i) { return stage.runs[i].seconds; });
  std::size_t count = 0;
  for (double seconds = 0; count < std::min(chosen.size(), most_trials); ++count) {
    seconds += stage.runs[chosen[count]].seconds;
    if (count >= least_trials && seconds > most_seconds) break;
  }
  chosen.resize(count);
  Stage trial{.inputs = stage.inputs};
  for (const std::size_t i : chosen)
    trial.runs.push_back({stage.runs[i].point, stage.runs[i].seed});
  trial.outputs = Matrix(chosen.size(), stage.outputs.columns(), std::nan(""));
  simulator.run(trial);
  return same_outputs(trial.outputs.values(), stage.outputs.select(chosen).values(), 1e-9);
}

}  // namespace winnow
