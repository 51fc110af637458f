#pragma once

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/training_set.hpp"
#include "methods/history_matching/waves/wave.hpp"

namespace winnow::history_matching {

/// The statistician's part of a wave: learns from the runs, adds a test to `region`, and samples
/// what is left. `before` is the last wave, or for the first one the feasible set.
Wave fit_wave(const WaveRuns& runs, const Problem& problem, const MatchingSetup& setup,
              const Wave& before, const WaveStep& step, Region& region);

}  // namespace winnow::history_matching
