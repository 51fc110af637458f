#pragma once

#include "methods/first_design.hpp"
#include "methods/learning/settings.hpp"

namespace winnow::learning {

struct Setup {
  Settings settings;
  FirstDesign design;
  Instance emulator;
  Options acquisition;  ///< each round makes a new instance
  std::size_t dimension;
  /// No run needs a second: the simulator says so, or all runs share their random numbers.
  bool known_exact;

  std::size_t budget(bool noisy) const {
    return settings.max_runs > 0
               ? settings.max_runs
               : std::min<std::size_t>(1000, 50 * (dimension + 1)) * (noisy ? 5 : 1) +
                     design.points * design.replicates;
  }
};

}  // namespace winnow::learning
