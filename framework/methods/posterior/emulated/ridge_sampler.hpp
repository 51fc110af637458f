#pragma once

#include "methods/posterior/emulated/peaks.hpp"

namespace winnow::posterior {

/// What a population of Markov chains gives, in the prior's cube.
struct ChainEnds {
  Matrix states;  ///< of the chains, a row each
  Matrix
      draws;  ///< as many, in random order. Final ones are chosen from several states of each chain
  /// The largest correlation of an input or of the likelihood with its value some way back along
  /// the chains, or 1 if the population was still drifting. It is 0 once it is too small to see.
  double memory = 1;
  double jumps = 1;  ///< the share that were accepted, of moves that go anywhere in the posterior
};

/// Draws from the prior times a power of the likelihood. The chains start at the peaks, and move
/// until they have twice forgotten where they were, or until a limit that is low unless the draws
/// are final. Jumps between the normals of a mixture give each mode its weight.
ChainEnds draw_from_peaks(const EmulatedLikelihood& likelihood, const Peaks& peaks, double power,
                          std::size_t count, bool is_final, const Host& host, Random& random);

}  // namespace winnow::posterior
