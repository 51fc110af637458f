// Whether a history match's posterior can be trusted.
#pragma once

#include "methods/history_matching/conclusion/posterior.hpp"

namespace winnow::history_matching {

/// What is wrong with the sampling, the emulators, or the normal form of the likelihood.
std::vector<std::string> doubts_about(const PosteriorDraws& posterior, const Region& region,
                                      const Runs& runs);

/// Adds the doubts that follow from how the study ended, and sets the posterior's reliability.
void settle_reliability(MatchingResult& result, const std::vector<std::string>& about_the_runs);

}  // namespace winnow::history_matching
