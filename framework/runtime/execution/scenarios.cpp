#include "runtime/execution/scenarios.hpp"

#include <fmt/format.h>

#include "input/experiment/scenario.hpp"

namespace winnow {

std::vector<ScenarioModel> make_scenarios(
    const ExperimentFile& file, const std::function<ScenarioModel(const Setting&)>& instantiate) {
  if (!file["scenarios"]) return {instantiate(file["simulator"])};
  std::vector<ScenarioModel> made;
  // Only this key is copied for each, since there may be thousands.
  const ExperimentFile base{
      {.kind = Setting::map, .items = {file["simulator"]}}, file.folder, {}, {}};
  for (const Scenario& scenario : read_scenarios(file["scenarios"])) {
    made.emplace_back(instantiate(scenario.applied_to(base)["simulator"])).name = scenario.name;
    made.back().instance.host().throw_if_cancelled();
    if (names_of(made.back().instance.inputs()) == names_of(made[0].instance.inputs())) continue;
    throw InputError(scenario.where, fmt::format("scenario '{}' has other inputs than '{}'. Move "
                                                 "the option that changes them to 'simulator:'.",
                                                 scenario.name, made[0].name));
  }
  return made;
}

std::vector<OutputColumn> outputs_of(const std::vector<ScenarioModel>& scenarios) {
  std::vector<OutputColumn> columns;
  for (const auto& [name, instance, maker] : scenarios) {
    for (OutputColumn column : instance.outputs()) {
      if (!name.empty()) column.name.insert(0, name + ".");
      if (!name.empty() && !column.series.empty()) column.series.insert(0, name + ".");
      columns.push_back(std::move(column));
    }
  }
  return columns;
}

}  // namespace winnow
