#pragma once

#include <nlohmann/json.hpp>

#include "methods/history_matching/result.hpp"
#include "methods/history_matching/waves/training_set.hpp"

namespace winnow::history_matching {

struct Validated {
  ImplausibilityTest test;
  /// The mean squared error on the scale asinh((y − z) / tolerance), which is the same for every
  /// emulator and counts errors near the target most.
  double loss = 0;
  ByName<TargetVerdict> verdicts{};
  std::vector<HeldOutMeans> held_out{};
};

/// Makes a wave's test from a fit and its held-out predictions at the points of `runs`. Each
/// output's noise is scaled to the replicates. Its variance is widened until it covers the errors
/// at the runs nearest its target, where a mistake would lose a match. An output that needs too
/// much of that is left out of the wave.
///
/// With `validation_runs`, whose points are among those of `runs`, nothing is scaled or widened,
/// and the outputs' errors count as unrelated. An output is left out if it fails there.
Validated validate(const Fit& fit, const Prediction& held_out, const Runs& runs,
                   const std::vector<Target>& targets, const MatchingSettings& settings,
                   std::size_t wave, const std::optional<Runs>& validation_runs);

}  // namespace winnow::history_matching
