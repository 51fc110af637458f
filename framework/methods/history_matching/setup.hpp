#pragma once

#include <vector>

#include "methods/history_matching/settings.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow::history_matching {

struct MatchingSetup {
  MatchingSettings settings;
  FirstDesign design;
  std::vector<PluginInstance> emulators;
  PluginInstance sampler;

  /// Runs at each point of a check within the budget, if the user gives them.
  std::optional<std::size_t> check_replicates{};
};

}  // namespace winnow::history_matching
