#pragma once

#include <vector>

#include "methods/history_matching/settings.hpp"
#include "methods/history_matching/tuning.hpp"
#include "methods/posterior/settings.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow::history_matching {

struct MatchingSetup {
  MatchingSettings settings;
  FirstDesign design;
  std::vector<PluginInstance> emulators;
  PluginInstance sampler;
  /// Takes the place of `emulators` for many targets with no noise, unless the user names one.
  std::optional<PluginInstance> precise_emulator{};
  /// Of the posterior that the runs are handed to. There is none for `likelihood: independent`.
  std::optional<posterior::PosteriorSetup> posterior{};

  /// Runs at each point of a check within the budget, if the user gives them.
  std::optional<std::size_t> check_replicates{};

  bool is_precise(bool deterministic, std::size_t targets) const {
    return precise_emulator && deterministic && targets > tuning::most_exact_targets_apart;
  }
};

}  // namespace winnow::history_matching
