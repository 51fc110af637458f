// Trimming a region of the points that are least likely to match.
#pragma once

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/wave.hpp"

namespace winnow::history_matching {

/// Uniform draws from the part of the region whose miss probability is at most `limit`, which has
/// this volume.
struct Stratum {
  ImplausibilityTable points;
  double volume;
  double limit = std::numeric_limits<double>::infinity();
};

struct Tightening {
  Cutoffs cutoffs;
  double match_rate;
};

/// Sets a cutoff on the miss probability: low enough for the goal, unless that is expected to lose
/// too many clear matches or too much of the posterior. The first stratum is the whole region, and
/// each lies within the one before.
Tightening tighten(const ImplausibilityTest& test, std::span<const Stratum> strata,
                   const MatchingSettings& settings, Random& random);

/// Sets the wave's forecast of the match rate, and the cutoffs that would trim its region to reach
/// the goal. `before` is the wave before it.
void forecast_and_trim(const WaveStep& step, bool more_can_follow, const MatchingSetup& setup,
                       const Wave& before, Region& region, Wave& wave);

}  // namespace winnow::history_matching
