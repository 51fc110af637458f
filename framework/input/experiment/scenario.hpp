#pragma once

#include <filesystem>

#include "core/input_space.hpp"
#include "input/experiment/experiment_file.hpp"

namespace winnow {

/// Each draw's value of an input becomes `factor` × itself + `value`.
struct InputChange {
  std::size_t input;  ///< among all
  double factor, value;
};

/// A named set of changes to the model. An experiment's `scenarios:` are run side by side at each
/// of its points, and those of a projection at a fit's draws.
struct Scenario {
  std::string name;
  std::vector<Setting> options{};  ///< of the simulator
  std::vector<InputChange> inputs{};
  Location where{};
  /// In a file of scenarios, an option's key is a path as for --set, such as `constants.cut`.
  bool keys_are_paths = false;

  /// Its changes in words, such as "cut = 0.5" and "beta times 0.7".
  std::vector<std::string> changes(const InputSpace& space) const;
  bool changes_nothing() const { return options.empty() && inputs.empty(); }
  /// The option, or the entry of one, with this name. Null if the scenario does not set it.
  const Setting* setting_of(const std::string& option) const;
  /// The experiment with these options laid over those of its `simulator:`.
  ExperimentFile applied_to(ExperimentFile file) const;
  /// Rows of all inputs, in the user's units, with these changes.
  Matrix applied_to(Matrix rows, const InputSpace& space) const;
};

/// Reads a map of names to changes. A key that names one of `inputs` changes that input, and any
/// other is an option of the simulator.
std::vector<Scenario> read_scenarios(const Setting& all, std::span<const InputRange> inputs = {});

/// The same for scenarios that are run at a fit's draws, whose keys may be paths.
std::vector<Scenario> read_scenarios_of_fit(const Setting& all, const InputSpace& space);

struct ScenarioFile {
  std::vector<Scenario> scenarios{{"fitted"}};
  Setting inputs{};  ///< those that are uncertain only after the fit
  std::filesystem::path folder{};
};

/// The map may stand under `scenarios:`, and may then have `inputs:` beside it.
ScenarioFile read_scenario_file(const std::filesystem::path& path, const InputSpace& space);

}  // namespace winnow
