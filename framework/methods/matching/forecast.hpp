// What the emulator expects of fresh runs in its region, and how far the region can be tightened.
#pragma once

#include "methods/matching/wave_test.hpp"

namespace winnow::matching {

/// The share of the points that would match, if each were run as the verification runs it. It is
/// simulated from the emulator's uncertainty and noise.
double forecast_match_rate(const WaveTest& test, const Mismatches& points, const Settings& settings,
                           Random& random);

/// The lowest cutoffs on the three largest implausibilities that a clear match passes 99 times in
/// 100 each. `clear` stand in for the clear matches: points that the emulator takes to be such. To
/// these are added the emulator's errors, and those of judging a match from a few runs.
Cutoffs safe_cutoffs(const WaveTest& test, const Mismatches& clear, const Settings& settings,
                     Random& random);

struct Outlook {
  Cutoffs cutoffs;
  double match_rate;
};

/// Goes from the test's own cutoffs toward `safe`, and stops once the goal is forecast.
Outlook tighten(WaveTest test, const Mismatches& region, const Cutoffs& safe,
                const Settings& settings, Random& random);

/// The median, over points, of the largest ratio of Vc to the other variances.
double emulator_share(const Mismatches& points);

}  // namespace winnow::matching
