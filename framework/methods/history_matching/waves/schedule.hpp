// How large the next wave is, and whether there is one.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/wave.hpp"

namespace winnow::history_matching {

struct WaveSize {
  std::size_t points, replicates;
};

/// Many points with few replicates, and more of them once the region has stopped shrinking fast.
/// `waves` begins with the feasible set. It fits the budget, and has no points if too little is
/// left.
WaveSize next_size(const MatchingSetup& setup, const std::vector<Wave>& waves,
                   std::size_t dimension, std::size_t runs_made);

/// Why the waves so far are enough, if they are.
std::optional<MatchStop> reason_to_stop(const MatchingSettings& settings,
                                        const std::vector<Wave>& waves);

/// Whether the forecasts for a trimmed region that mostly matches have stayed within `least_gain`
/// of each other since the study had half of its runs.
bool has_levelled_off(const MatchingSettings& settings, std::span<const Wave> waves);

}  // namespace winnow::history_matching
