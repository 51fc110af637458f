// Fresh runs in the final region, and what share of its points they show to match.
#pragma once

#include "core/run_table.hpp"
#include "methods/history_matching/region/implausibility.hpp"
#include "methods/history_matching/result.hpp"
#include "methods/history_matching/waves/modes.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::history_matching {

/// Measures the match rate as in the papers, by each point's own mean and variance over many runs.
void measure_matches(const Stage& stage, const Problem& problem, const MatchingSettings& settings,
                     const std::optional<ModeSplit>& modes, Conclusion& conclusion);

/// Estimates, from a few runs at each point, the match rate that many runs would show. The runs at
/// all points first correct the emulator's means and noise (empirical Bayes). Each point's own runs
/// are then combined with the corrected emulator, so a bad emulator gets little weight.
void estimate_matches(const Stage& stage, const Problem& problem, const MatchingSettings& settings,
                      const std::optional<ModeSplit>& modes, const ImplausibilityTest& test,
                      const Host& host, Random& random, Conclusion& conclusion);

}  // namespace winnow::history_matching
