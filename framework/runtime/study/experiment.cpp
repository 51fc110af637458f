#include "runtime/study/experiment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/limits.hpp"
#include "input/expression.hpp"
#include "input/read_inputs.hpp"
#include "input/read_targets.hpp"

namespace winnow {
namespace {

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

void require_few_outputs(std::size_t count, std::size_t limit, const Location& where) {
  if (count <= limit) return;
  throw InputError(
      where,
      fmt::format("{} outputs are over the limit of {}. Use fewer, or fewer times of a series.",
                  count, limit));
}

/// The outputs that an experiment names, for a simulator that has no names of its own.
std::vector<std::string> named_outputs(const ExperimentFile& file, const Setting& targets,
                                       const std::vector<std::string>& inputs) {
  std::vector<std::string> names;
  for (const Setting& item : to_list(file["outputs"]))
    names.push_back(to_text(item, "an item of 'outputs'"));
  for (const Setting& target : targets.items) names.push_back(target.key);
  require_few_outputs(names.size(), 2 * limits::emulated_outputs,
                      file.where(file["targets"] ? "targets" : "outputs"));
  std::vector<std::string> known = inputs;
  known.insert(known.end(), names.begin(), names.end());
  const Setting& outcome = file["outcome"] ? file["outcome"] : file["method"]["outcome"];
  for (const std::string& name : other_names(outcome.text, known)) names.push_back(name);
  std::vector<std::string> plain;
  for (std::string name : names) {
    const auto scenario = std::ranges::find_if(file["scenarios"].items, [&](const Setting& one) {
      return name.starts_with(one.key + ".");
    });
    if (scenario != file["scenarios"].items.end()) name.erase(0, scenario->key.size() + 1);
    add_once(plain, name);
  }
  return plain;
}

InputRange without_range(const std::string& name) {
  return {name, "", "", std::nan(""), std::nan("")};
}

std::vector<double> middle_of(const ExperimentFile& file, const std::vector<std::string>& inputs) {
  std::vector<InputRange> declared(inputs.size());
  std::ranges::transform(inputs, declared.begin(), without_range);
  try {
    const InputSpace space = read_input_space(file["inputs"], {}, std::move(declared), {});
    return space.with_fixed(space.from_unit(Matrix(1, space.dimension(), 0.5))).values();
  } catch (const InputError&) {
    return {};  // the simulator may declare the ranges; if not, this is refused later
  }
}

std::vector<std::string> joined(std::vector<std::string> names,
                                const std::vector<std::string>& more) {
  names.insert(names.end(), more.begin(), more.end());
  return names;
}

}  // namespace

Experiment::Experiment(ExperimentFile experiment_file, const Workers& workers)
    : spec_{std::move(experiment_file), {}},
      workers_(workers),
      plugin_path_(spec_.plugin_path()),
      catalog_(Catalog::standard(plugin_path_)) {
  const ExperimentFile& file = spec_.file;
  if (const Setting& seed = file["seed"]) problem_.seed = to_integer(seed, "'seed'", non_negative);
  if (const Setting& common = file["common_random_numbers"]) {
    common_random_numbers_ = to_flag(common, "'common_random_numbers'");
  }
  const Setting targets = targets_as_map(file["targets"], file.folder);
  std::vector<std::string> input_list = input_names(file["inputs"]);
  std::vector<std::string> output_list = named_outputs(file, targets, input_list);
  spec_.context = {file.folder, input_list, output_list, middle_of(file, input_list)};

  std::vector<InputRange> declared;
  if (file["simulator"]) {
    simulator_ = spec_.make(catalog_, workers, true);
    if (file["scenarios"]) problem_.scenarios = names_of(simulator_->scenarios());
    declared = simulator_->instance().inputs();
    problem_.outputs = simulator_->outputs();
    input_list = names_of(declared);
    output_list = names_of(problem_.outputs);
  } else if (file["scenarios"]) {
    throw InputError(
        file["scenarios"].where,
        "scenarios are sets of a simulator's options. Add 'simulator:', or remove them.");
  } else if (input_list.empty() && (!file["data"] || output_list.empty())) {
    throw InputError(file.where("simulator"),
                     "the experiment has no model. Add 'simulator: NAME' ('winnow plugins' lists "
                     "them), or 'data: FILE.csv' with its 'inputs:' or 'outputs:'.");
  }

  std::vector<Table> tables;
  for (const Setting& item : to_list(file["data"])) {
    for (Table& table : read_tables(file.folder / to_text(item, "'data'"),
                                    joined(input_list, output_list), item.where))
      tables.push_back(std::move(table));
  }
  if (!simulator_) {
    if (!tables.empty() && input_list.empty()) input_list = other_columns(tables[0], output_list);
    if (!tables.empty() && output_list.empty()) output_list = other_columns(tables[0], input_list);
    for (const std::string& name : input_list)
      declared.push_back(input_of_data(tables, name, file["inputs"][name]));
    for (const std::string& name : output_list) problem_.outputs.push_back({name});
  }

  problem_.space = read_input_space(file["inputs"], file["constraints"], std::move(declared),
                                    file.where("inputs"));
  problem_.targets = read_targets(targets, problem_.outputs);
  problem_.emulated = emulated_columns(problem_, file["outputs"]);
  require_few_outputs(problem_.outputs.size(), limits::columns, file.where("simulator"));
  require_few_outputs(problem_.emulated.size(), limits::emulated_outputs, file.where("outputs"));
  data_ = read_rows(tables, problem_.space, problem_.outputs, problem_.emulated);
}

std::vector<DataRow> Experiment::read_runs(const std::filesystem::path& path) const {
  return read_rows(
      read_tables(path, joined(names_of(problem_.space.all()), names_of(problem_.outputs))),
      problem_.space, problem_.outputs, problem_.emulated);
}

Options Experiment::options(const Setting& setting, const std::string& kind,
                            const std::string& default_name) const {
  Setting placed = setting;
  if (!setting) placed.where = file().where(kind);
  return {std::move(placed), kind, default_name, file().folder};
}

std::size_t Experiment::sets_within(std::size_t max_runs, const Options& method) const {
  if (max_runs == 0 || max_runs >= problem_.runs_a_set()) return max_runs / problem_.runs_a_set();
  throw InputError(method.given("max_runs").where,
                   "'max_runs' is too few to run each scenario once. Raise it.");
}

PluginInstance Experiment::instantiate(int kind, Options options) const {
  const InstalledPlugin& installed = catalog_.find(kind, options.name(), options.where());
  return {installed, std::move(options), workers_, spec_.context};
}

}  // namespace winnow
