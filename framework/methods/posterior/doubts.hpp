#pragma once

#include "methods/posterior/round.hpp"

namespace winnow::posterior {

struct Doubt {
  /// In the order in which they should be mended.
  enum Cause : std::uint8_t { few_runs, misfit, sampler };

  Cause cause;
  std::string text;
};

/// The reasons not to trust a round's posterior. `before` may be null.
std::vector<Doubt> doubts_about(const PosteriorRound& last, const PosteriorRound* before,
                                const Study& study, const PriorCube& cube);

/// Whether runs should still be spent on looking for another mode.
bool is_searching(const PosteriorRound& round, const InputSpace& space);

/// What would remove these doubts about the last of the rounds.
std::string advice_on(std::span<const Doubt> doubts, const PosteriorResult& result,
                      const Study& study);

}  // namespace winnow::posterior
