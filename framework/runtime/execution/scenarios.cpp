#include "runtime/execution/scenarios.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace winnow {
namespace {

Setting with_options(const Setting& simulator, const Setting& scenario) {
  Setting merged = simulator;
  if (merged.kind == Setting::scalar) {
    merged.key = "name";
    merged = {.kind = Setting::map, .items = {merged}, .where = simulator.where};
  }
  for (const Setting& option : scenario.items) {
    if (option.key == "name")
      throw InputError(
          option.where,
          "a scenario changes the simulator's options, not which one it is. Remove 'name'.");
    std::erase_if(merged.items, [&](const Setting& item) { return item.key == option.key; });
    merged.items.push_back(option);
  }
  return merged;
}

}  // namespace

std::vector<Scenario> make_scenarios(
    const Setting& simulator, const Setting& scenarios,
    const std::function<PluginInstance(const Setting&)>& instantiate) {
  if (!scenarios) return {{"", instantiate(simulator)}};
  constexpr const char* form =
      "write each scenario as 'NAME: {option: value, ...}', or 'NAME: {}' for no change.";
  if (scenarios.kind != Setting::map || scenarios.items.empty())
    throw InputError(scenarios.where, form);
  std::vector<Scenario> made;
  for (const Setting& scenario : scenarios.items) {
    if (scenario.key.empty() || (scenario && scenario.kind != Setting::map))
      throw InputError(scenario.where, form);
    made.push_back({scenario.key, instantiate(with_options(simulator, scenario))});
    if (names_of(made.back().instance.inputs()) == names_of(made[0].instance.inputs())) continue;
    throw InputError(scenario.where, fmt::format("scenario '{}' has other inputs than '{}'. Move "
                                                 "the option that changes them to 'simulator:'.",
                                                 scenario.key, made[0].name));
  }
  return made;
}

std::vector<OutputColumn> outputs_of(const std::vector<Scenario>& scenarios) {
  std::vector<OutputColumn> columns;
  for (const auto& [name, instance] : scenarios) {
    for (OutputColumn column : instance.outputs()) {
      if (!name.empty()) column.name.insert(0, name + ".");
      if (!name.empty() && !column.series.empty()) column.series.insert(0, name + ".");
      columns.push_back(std::move(column));
    }
  }
  return columns;
}

}  // namespace winnow
