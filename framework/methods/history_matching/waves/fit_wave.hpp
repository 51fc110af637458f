#pragma once

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/training_set.hpp"
#include "methods/history_matching/waves/wave.hpp"

namespace winnow::history_matching {

/// Fits a wave's emulators to the runs, adds their test to `region`, and samples what is left.
/// `before` is the previous wave, or for the first wave the feasible set.
Wave fit_wave(const WaveRuns& runs, const Problem& problem, const MatchingSetup& setup,
              const Wave& before, const WaveStep& step, Region& region);

}  // namespace winnow::history_matching
