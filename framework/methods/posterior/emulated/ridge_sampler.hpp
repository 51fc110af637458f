#pragma once

#include "methods/posterior/emulated/peaks.hpp"

namespace winnow::posterior {

/// A population of Markov chains, a row each, in the prior's cube and in random order.
struct ChainEnds {
  Matrix points;
  /// The largest correlation of an input or of the likelihood with its value some way back along
  /// the chains, or 1 if the population was still drifting. It is 0 once it is too small to see.
  double memory = 1;
};

/// Draws from the prior times a power of the likelihood. The chains start at the peaks, and move
/// until they have twice forgotten where they were, or for `most_cycles` cycles of moves. Jumps
/// between the normals of a mixture give each mode its weight.
ChainEnds draw_from_peaks(const EmulatedLikelihood& likelihood, const Peaks& peaks, double power,
                          std::size_t count, std::size_t most_cycles, const Host& host,
                          Random& random);

}  // namespace winnow::posterior
