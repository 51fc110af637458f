#pragma once

#include <functional>
#include <string>
#include <vector>

#include "input/experiment/experiment_file.hpp"
#include "runtime/execution/varied_options.hpp"

namespace winnow {

/// The simulator as one scenario sets it up. An experiment with no `scenarios:` has one,
/// unnamed.
struct ScenarioModel {
  std::string name;
  PluginInstance instance;
  /// Only if each run needs an instance of its own.
  std::shared_ptr<const InstanceMaker> maker{};
};

/// `instantiate` is given each scenario's `simulator:`. All must have the same inputs.
std::vector<ScenarioModel> make_scenarios(
    const ExperimentFile& file, const std::function<ScenarioModel(const Setting&)>& instantiate);

/// Those of each in turn, as SCENARIO.OUTPUT.
std::vector<OutputColumn> outputs_of(const std::vector<ScenarioModel>& scenarios);

}  // namespace winnow
