#pragma once

#include "methods/posterior/round.hpp"

namespace winnow::posterior {

/// The reasons not to trust a round's posterior. `before` may be null.
std::vector<std::string> doubts_about(const PosteriorRound& last, const PosteriorRound* before,
                                      const PriorCube& cube);

}  // namespace winnow::posterior
