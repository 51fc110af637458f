#include "runtime/experiment.hpp"

#include <algorithm>
#include <cmath>

#include "input/read_data.hpp"
#include "input/read_inputs.hpp"
#include "input/read_targets.hpp"

namespace winnow {
namespace {

std::vector<std::filesystem::path> read_plugin_path(const ExperimentFile& file) {
  std::vector<std::filesystem::path> folders;
  for (const Setting& item : to_list(file["plugin_path"])) {
    folders.push_back((file.folder / to_text(item, "an item of 'plugin_path'")).lexically_normal());
  }
  return folders;
}

template <class T>
void add_once(std::vector<T>& items, const T& item) {
  if (std::ranges::find(items, item) == items.end()) items.push_back(item);
}

/// The targets' columns, then those of `outputs:`; with neither, all plain outputs.
std::vector<std::size_t> emulated_columns(const Problem& problem, const Setting& listed) {
  std::vector<std::size_t> columns;
  for (const Target& target : problem.targets) columns.push_back(target.column);
  for (const Setting& item : to_list(listed)) {
    for (const std::size_t column : find_outputs(item.text, problem.outputs, item.where)) {
      add_once(columns, column);
    }
  }
  for (const bool with_series : {false, true}) {
    if (!columns.empty()) break;
    for (std::size_t j = 0; j < problem.outputs.size(); ++j) {
      if (with_series || problem.outputs[j].series.empty()) columns.push_back(j);
    }
  }
  return columns;
}

}  // namespace

Experiment::Experiment(ExperimentFile file, const Workers& workers)
    : file_(std::move(file)),
      workers_(workers),
      plugin_path_(read_plugin_path(file_)),
      catalog_(Catalog::standard(plugin_path_)),
      context_{file_.folder, input_names(file_["inputs"])} {
  if (const Setting& seed = file_["seed"]) problem_.seed = to_integer(seed, "'seed'", non_negative);
  if (const Setting& common = file_["common_random_numbers"]) {
    common_random_numbers_ = to_flag(common, "'common_random_numbers'");
  }
  const Setting targets = targets_as_map(file_["targets"], file_.folder);
  for (const Setting& target : targets.items) add_once(context_.outputs, target.key);
  for (const Setting& item : to_list(file_["outputs"])) {
    add_once(context_.outputs, to_text(item, "an item of 'outputs'"));
  }

  std::vector<InputRange> declared;
  std::vector<std::string> input_list = context_.inputs;
  std::vector<std::string> output_list = context_.outputs;
  if (file_["simulator"]) {
    simulator_.emplace(make_scenarios(file_["simulator"], file_["scenarios"],
                                      [&](const Setting& setting) {
                                        return instantiate(WINNOW_KIND_SIMULATOR,
                                                           options(setting, "simulator"));
                                      }),
                       workers);
    if (file_["scenarios"]) problem_.scenarios = names_of(simulator_->scenarios());
    declared = simulator_->instance().inputs();
    problem_.outputs = simulator_->outputs();
    input_list = names_of(declared);
    output_list = names_of(problem_.outputs);
  } else if (file_["scenarios"]) {
    throw InputError(
        file_["scenarios"].where,
        "scenarios are sets of a simulator's options. Add 'simulator:', or remove them.");
  } else if (input_list.empty() && (!file_["data"] || output_list.empty())) {
    throw InputError(file_.where("simulator"),
                     "the experiment has no model. Add 'simulator: NAME' ('winnow plugins' lists "
                     "them), or 'data: FILE.csv' with its 'inputs:' or 'outputs:'.");
  }

  std::optional<Table> table;
  if (const Setting& data = file_["data"]) {
    std::vector<std::string> expected = input_list;
    expected.insert(expected.end(), output_list.begin(), output_list.end());
    table = Table::read(file_.folder / to_text(data, "'data'"), expected, data.where);
  }
  if (!simulator_) {
    if (table && input_list.empty()) input_list = other_columns(*table, output_list);
    if (table && output_list.empty()) output_list = other_columns(*table, input_list);
    for (const std::string& name : input_list) {
      declared.push_back(table ? input_of_data(*table, name, file_["inputs"][name])
                               : InputRange{name, "", "", std::nan(""), std::nan("")});
    }
    for (const std::string& name : output_list) problem_.outputs.push_back({name});
  }

  problem_.space = read_input_space(file_["inputs"], file_["constraints"], std::move(declared),
                                    file_.where("inputs"));
  problem_.targets = read_targets(targets, problem_.outputs);
  problem_.emulated = emulated_columns(problem_, file_["outputs"]);
  if (table) data_ = read_runs(*table, problem_.space, problem_.outputs, problem_.emulated);
}

Options Experiment::options(const Setting& setting, const std::string& kind,
                            const std::string& default_name) const {
  Setting placed = setting;
  if (!setting) placed.where = file_.where(kind);
  return {std::move(placed), kind, default_name, file_.folder};
}

std::size_t Experiment::sets_within(std::size_t max_runs, const Options& method) const {
  if (max_runs == 0 || max_runs >= problem_.runs_a_set()) return max_runs / problem_.runs_a_set();
  throw InputError(method.given("max_runs").where,
                   "'max_runs' is too few to run each scenario once. Raise it.");
}

Instance Experiment::instantiate(int kind, Options options) const {
  const InstalledPlugin& installed = catalog_.find(kind, options.name(), options.where());
  return {installed, std::move(options), workers_, context_};
}

}  // namespace winnow
