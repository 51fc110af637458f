#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/setting.hpp"
#include "runtime/host/plugin_instance.hpp"

namespace winnow {

/// The simulator under one named set of options. An experiment with no `scenarios:` has one,
/// unnamed.
struct Scenario {
  std::string name;
  PluginInstance instance;
};

/// Each scenario's options are laid over those of `simulator:`. All must have the same inputs.
std::vector<Scenario> make_scenarios(
    const Setting& simulator, const Setting& scenarios,
    const std::function<PluginInstance(const Setting&)>& instantiate);

/// Those of each in turn, as SCENARIO.OUTPUT.
std::vector<OutputColumn> outputs_of(const std::vector<Scenario>& scenarios);

}  // namespace winnow
