// Fresh runs in the final region, and what share of its points they show to match.
#pragma once

#include "core/run_table.hpp"
#include "methods/history_matching/region/implausibility.hpp"
#include "methods/history_matching/result.hpp"
#include "methods/history_matching/waves/modes.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::history_matching {

/// As the papers do: by each point's own mean and variance. It takes many runs at each.
void measure_matches(const Stage& stage, const Problem& problem, const MatchingSettings& settings,
                     const std::optional<ModeSplit>& modes, Conclusion& conclusion);

/// From a few runs at each point, the rate that many would have shown. The runs first show how far
/// the emulator's means and noise are off, over all points (empirical Bayes). Each point's own runs
/// are then weighed against the emulator as that allows, so a bad emulator counts for little.
void estimate_matches(const Stage& stage, const Problem& problem, const MatchingSettings& settings,
                      const std::optional<ModeSplit>& modes, const ImplausibilityTest& test,
                      const Host& host, Random& random, Conclusion& conclusion);

}  // namespace winnow::history_matching
