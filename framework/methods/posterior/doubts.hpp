#pragma once

#include "methods/posterior/round.hpp"

namespace winnow::posterior {

struct PosteriorDoubt {
  enum Cause : std::uint8_t { few_runs, few_rows, misfit, sampler, rare_count, noise_pattern };

  Cause cause;
  std::string text;
};

/// The reasons not to trust a round's posterior. `before` may be null.
std::vector<PosteriorDoubt> doubts_about(const PosteriorRound& last, const PosteriorRound* before,
                                         const Study& study, const PriorCube& cube);

/// Whether runs should still be spent on looking for another mode.
bool is_searching(const PosteriorRound& round, const InputSpace& space);

/// What would remove these doubts about the last of the rounds.
std::string advice_on(std::span<const PosteriorDoubt> doubts, const PosteriorResult& result,
                      const Study& study);

}  // namespace winnow::posterior
