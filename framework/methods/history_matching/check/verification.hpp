// Fresh runs in the final region, and what share of its points they show to match.
#pragma once

#include "core/run_table.hpp"
#include "methods/history_matching/region/implausibility.hpp"
#include "methods/history_matching/result.hpp"
#include "methods/history_matching/waves/training_set.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::history_matching {

/// Summarises each point of a stage separately, even where integer inputs make two points equal.
ReplicateSummary observe_points(const Stage& stage, const Problem& problem,
                                const std::optional<ModeSplit>& modes);

struct FoundMatches {
  double rate;
  Verification verification;
};

/// Measures the match rate as in the papers, by each point's own mean and variance over many runs.
FoundMatches measure_matches(const ReplicateSummary& observed, const std::vector<Target>& targets,
                             const MatchingSettings& settings);

/// Estimates, from a few runs at each point, the match rate that many runs would show. The runs at
/// all points first correct the emulator's means and noise (empirical Bayes). Each point's own runs
/// are then combined with the corrected emulator, so a bad emulator gets little weight.
FoundMatches estimate_matches(const ReplicateSummary& observed, const MatchingSettings& settings,
                              bool has_modes, const ImplausibilityTest& test, const Host& host,
                              Random& random);

/// What trimming has cost, from the match rates in the final region and in the part that was cut.
/// `cut_volume` is that part's volume over the final region's.
TrimmingCost cost_of_trimming(double rate, const FoundMatches& in_cut, double cut_volume);

}  // namespace winnow::history_matching
