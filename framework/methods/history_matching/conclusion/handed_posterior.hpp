#pragma once

#include "methods/history_matching/conclusion/posterior.hpp"
#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/wave.hpp"
#include "runtime/study/study.hpp"

namespace winnow::history_matching {

/// What the method `posterior` makes of the waves' runs, with its checks, and with no new runs.
/// It does not rest on the region, so it can show what the region has lost.
PosteriorDraws hand_over(Study& study, const MatchingSetup& setup, const Wave& last);

/// Points in and around that posterior, for the wave after `last`.
Matrix points_of_posterior(Study& study, const MatchingSetup& setup, const Wave& last,
                           std::size_t count);

}  // namespace winnow::history_matching
