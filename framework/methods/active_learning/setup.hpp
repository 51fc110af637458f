#pragma once

#include "methods/active_learning/settings.hpp"
#include "methods/active_learning/tuning.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow::active_learning {

struct LearningSetup {
  LearningSettings settings;
  FirstDesign design;
  PluginInstance emulator;
  Options acquisition;  ///< each round makes a new instance
  std::size_t dimension;
  /// Replicates are useless: the simulator is deterministic, or all runs share their random
  /// numbers.
  bool known_exact;

  std::size_t budget(bool noisy) const {
    return settings.max_runs > 0 ? settings.max_runs
                                 : std::min(tuning::most_default_runs,
                                            tuning::default_runs_per_input * (dimension + 1)) *
                                           (noisy ? tuning::noisy_budget_factor : 1) +
                                       design.points * design.replicates;
  }
  std::size_t runs_left(bool noisy, std::size_t made) const {
    return budget(noisy) - std::min(budget(noisy), made);
  }
};

}  // namespace winnow::active_learning
