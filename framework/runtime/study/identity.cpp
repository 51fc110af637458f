#include "runtime/study/identity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "runtime/execution/seeds.hpp"
#include "runtime/store/store.hpp"
#include "runtime/study/recorded_files.hpp"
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
  std::vector<std::string> outputs = names_of(problem.outputs);
  outputs.resize(outputs.size() - problem.derived.size());
  Json identity{
      {"seed", problem.seed},
      {"common_random_numbers", experiment.common_random_numbers()},
      {"simulator", simulator != nullptr ? deciding_options(simulator->instance()) : Json("none")},
      {"inputs", Json::object()},
      {"input order", listed(names_of(problem.space.all()), problem.space.all().size())},
      {"constraints", problem.to_json()["constraints"]},
      {"simulator outputs", listed(outputs, outputs.size())}};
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

Json unused_list(const Remarks& account) {
  Json list = Json::array();
  for (const Unused& unused : account.unused())
    list.push_back({{"what", unused.what}, {"where", unused.where}, {"why", unused.why}});
  return list;
}

Json describe(const Experiment& experiment, const Json& method) {
  const Remarks account = experiment.account();
  Json record{{"version", version},
              {"text", experiment.file().text},
              {"overrides", experiment.file().overrides},
              {"folder", experiment.file().folder},
              {"plugin_path", experiment.plugin_path()},
              {"problem", experiment.problem().to_json()},
              {"method", method},
              {"runs", without_study_folder(run_identity(experiment))},
              {"library", nullptr},
              {"data", nullptr},
              {"remarks", account.sentences()},
              {"unused", unused_list(account)},
              {"merges_maps", true},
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

std::string recorded_simulator(const Json& record) {
  const Json& runs = record.at("runs");
  return runs.is_object() && runs.at("simulator").is_object() ? runs["simulator"].at("name") : "";
}

Json data_checksum(const Stage& data) {
  if (data.runs.empty()) return nullptr;
  return checksum(Blob::of(data.inputs.values()).bytes) +
         checksum(Blob::of(data.outputs.values()).bytes);
}

}  // namespace winnow
