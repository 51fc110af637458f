// What the emulator expects of fresh runs in its region, and how far the region can be tightened.
#pragma once

#include "methods/history_matching/region/implausibility.hpp"

namespace winnow::history_matching {

/// The share of the points that would match, if each were run as the verification runs it. It is
/// simulated from the emulator's uncertainty and noise.
double forecast_match_rate(const ImplausibilityTest& test, const ImplausibilityTable& points,
                           const MatchingSettings& settings, Random& random);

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
/// 4% of the clear matches or 1.5% of the posterior. The first stratum is the whole region, and
/// each lies within the one before.
Tightening tighten(const ImplausibilityTest& test, std::span<const Stratum> strata,
                   const MatchingSettings& settings, Random& random);

/// The median, over points, of the largest ratio of Vc to the other variances.
double emulator_share(const ImplausibilityTable& points);

}  // namespace winnow::history_matching
