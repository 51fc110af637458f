#include "input/experiment/scenario.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "core/limits.hpp"
#include "input/experiment/overrides.hpp"
#include "input/experiment/vector_inputs.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "input/text/text_file.hpp"
#include "input/text/yaml.hpp"

namespace winnow {
namespace {

InputChange read_change(const Setting& change, std::size_t place, const InputRange& input) {
  const std::string what = "'" + input.name + "'";
  if (!input.labels.empty()) {
    const auto choice = std::ranges::find(input.labels, to_text(change, what, input.labels));
    return {place, 0, static_cast<double>(choice - input.labels.begin())};
  }
  if (change.kind != Setting::map) {
    if (const auto flag = parse_number(change.text) ? std::nullopt : parse_flag(change.text))
      return {place, 0, *flag ? 1.0 : 0.0};
    return {
        place, 0,
        input.integer ? static_cast<double>(to_integer(change, what)) : to_number(change, what)};
  }
  require_known_keys(change, "change of an input", {"times", "plus"});
  return {place, change["times"] ? to_number(change["times"], "'times'") : 1,
          change["plus"] ? to_number(change["plus"], "'plus'") : 0};
}

void add_changes(const Setting& option, std::vector<std::string>& changes) {
  if (option.kind == Setting::map) {
    for (const Setting& entry : option.items) add_changes(entry, changes);
    return;
  }
  std::vector<std::string> items;
  for (const Setting& item : option.items)
    items.push_back(item.kind == Setting::scalar ? item.text : "...");
  changes.push_back(fmt::format(
      "{} = {}", option.key,
      option.kind == Setting::list ? fmt::format("[{}]", fmt::join(items, ", ")) : option.text));
}

}  // namespace

std::vector<std::string> Scenario::changes(const InputSpace& space) const {
  std::vector<std::string> all;
  for (const Setting& option : options) add_changes(option, all);
  for (const auto& [k, factor, value] : inputs) {
    const InputRange& input = space.all()[k];
    std::string& text = all.emplace_back(input.name);
    const std::string* word = input.label(value);
    if (factor == 0) text.append(" = ").append(word != nullptr ? *word : number_text(value));
    if (factor != 0 && (factor != 1 || value == 0))
      text.append(" times ").append(number_text(factor));
    if (factor != 0 && value != 0) text.append(" plus ").append(number_text(value));
  }
  return all;
}

const Setting* Scenario::setting_of(const std::string& option) const {
  for (const Setting& own : options) {
    if (own.key == option || own.key.ends_with("." + option)) return &own;
    if (own[option]) return &own[option];
  }
  return nullptr;
}

ExperimentFile Scenario::applied_to(ExperimentFile file) const {
  for (const Setting& option : options) {
    // Naming the plugin turns `simulator: NAME` into a map.
    entry_at(file.root, "simulator.name", option.where);
    std::vector<Setting>& given = entry_at(file.root, "simulator", option.where).items;
    if (!keys_are_paths && std::ranges::count(given, option.key, &Setting::key) == 0)
      given.push_back({.key = option.key});
    lay_over(file.root, "simulator." + option.key, option);
  }
  return file;
}

Matrix Scenario::applied_to(Matrix rows, const InputSpace& space) const {
  for (const auto& [k, factor, value] : inputs) {
    for (std::size_t i = 0; i < rows.rows(); ++i) {
      const double changed = factor * rows(i, k) + value;
      rows(i, k) = space.all()[k].integer ? std::round(changed) : changed;
    }
  }
  return rows;
}

std::vector<Scenario> read_scenarios(const Setting& all, std::span<const InputRange> inputs) {
  constexpr const char* form =
      "write each scenario as 'NAME: {option: value, ...}', or 'NAME: {}' for no change.";
  if (all.kind != Setting::map || all.items.empty()) throw InputError(all.where, form);
  std::vector<Scenario> scenarios;
  for (const Setting& given : all.items) {
    if (given.key.empty() || (given && given.kind != Setting::map))
      throw InputError(given.where, form);
    Scenario& scenario = scenarios.emplace_back(Scenario{.name = given.key, .where = given.where});
    for (const Setting& change : given.items) {
      if (change.key == "name")
        throw InputError(
            change.where,
            "a scenario changes the simulator's options, not which one it is. Remove 'name'.");
      // A vector's name stands for each of its elements.
      const std::size_t before = scenario.inputs.size();
      for (std::size_t k = 0; k < inputs.size() && change; ++k) {
        if (stands_for(change.key, inputs[k].name))
          scenario.inputs.push_back(read_change(change, k, inputs[k]));
      }
      if (scenario.inputs.size() == before) scenario.options.push_back(change);
    }
  }
  return scenarios;
}

std::vector<Scenario> read_scenarios_of_fit(const Setting& all, const InputSpace& space) {
  std::vector<Scenario> scenarios = read_scenarios(all, space.all());
  for (Scenario& scenario : scenarios) {
    scenario.keys_are_paths = true;
    for (const Setting& option : scenario.options) {
      if (!option)
        throw InputError(option.where,
                         fmt::format("'{}' has no value. Give it one, or remove it.", option.key));
    }
  }
  return scenarios;
}

ScenarioFile read_scenario_file(const std::filesystem::path& path, const InputSpace& space) {
  const Setting root = parse_yaml(read_text_file(path, limits::experiment_bytes), path.string());
  const bool is_nested = root["scenarios"] && root.items.size() == (root["inputs"] ? 2 : 1);
  Setting all = is_nested ? root["scenarios"] : root;
  all.where = {path.string(), std::max(1, all.where.line)};
  return {read_scenarios_of_fit(all, space), is_nested ? root["inputs"] : Setting(),
          absolute(path).parent_path()};
}

}  // namespace winnow
