// What the emulator expects of fresh runs in its region.
#pragma once

#include "methods/history_matching/region/implausibility.hpp"

namespace winnow::history_matching {

/// Each target's Vm, as a check at these points would set it.
std::vector<double> discrepancies_over(const ImplausibilityTest& test,
                                       const ImplausibilityTable& points,
                                       const MatchingSettings& settings);

/// The share of the points that would match, if each were run as the verification runs it. It is
/// simulated from the emulator's uncertainty and noise.
double forecast_match_rate(const ImplausibilityTest& test, const ImplausibilityTable& points,
                           const MatchingSettings& settings, Random& random);

/// The median, over points, of the largest ratio of Vc to the other variances.
double emulator_share(const ImplausibilityTable& points);

}  // namespace winnow::history_matching
