#pragma once

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/training_set.hpp"
#include "methods/history_matching/waves/wave.hpp"
#include "runtime/execution/seeds.hpp"

namespace winnow::history_matching {

/// Which wave is being fitted, and what it may use.
struct WaveStep {
  std::size_t number;
  std::uint64_t analysis_seed;
  Host host;
  Progress& progress;

  std::uint64_t seed(const std::string& part) const {
    return named_seed(analysis_seed, Wave::key(number) + " " + part);
  }
};

/// The statistician's part of a wave: learns from the runs, adds a test to `region`, and samples
/// what is left. `before` is the last wave, or for the first one the feasible set.
Wave fit_wave(const WaveRuns& runs, const Problem& problem, const MatchingSetup& setup,
              const Wave& before, const WaveStep& step, Region& region);

}  // namespace winnow::history_matching
