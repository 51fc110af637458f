#pragma once

#include "methods/posterior/emulated/stated_likelihood.hpp"

namespace winnow::posterior {

/// What runs at the same point show of the simulator's noise, with no emulator.
struct ReplicateNoise {
  bool none = false;  ///< it is declared deterministic, or its repeats agree as noise would not
  /// An average target's variance between runs, over that of its observation, at the latest
  /// repeated points. Nothing if none has been repeated.
  std::optional<double> ratio{};

  static ReplicateNoise of(const Runs& runs, const StatedLikelihood& stated, bool declared_none);
};

}  // namespace winnow::posterior
