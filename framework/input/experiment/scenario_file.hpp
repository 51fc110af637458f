// The scenarios of a projection.
#pragma once

#include <filesystem>

#include "core/input_space.hpp"
#include "core/setting.hpp"

namespace winnow {

/// Each draw's value of an input becomes `factor` × itself + `value`.
struct InputChange {
  std::size_t input;  ///< among all
  double factor, value;
};

struct ScenarioChanges {
  std::string name;
  std::vector<Setting> options{};  ///< of the simulator
  std::vector<InputChange> inputs{};
};

/// A map of names to changes, which may stand under `scenarios:`. A key that names an input changes
/// that; any other is an option of the simulator.
std::vector<ScenarioChanges> read_scenario_file(const std::filesystem::path& path,
                                                const InputSpace& space);

/// A setting as one line of YAML.
std::string flow_text(const Setting& setting);

}  // namespace winnow
