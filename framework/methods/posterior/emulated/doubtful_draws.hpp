// The draws that an emulated posterior may hold by mistake.
#pragma once

#include "methods/posterior/emulated/emulated_likelihood.hpp"

namespace winnow::posterior {

/// The draws at which the emulator cannot tell whether the data are given. A few in a false mode
/// can widen the whole posterior.
struct UnresolvedDraws {
  Matrix furthest;  ///< some of them, unless they are so many that any draws will find them
  double share;     ///< the largest share of an input's variance that they make up

  static UnresolvedDraws of(const EmulatedLikelihood& likelihood, const Matrix& all);
};

/// The share of the draws that would fail, beyond those that fail anywhere by chance.
double failing_share(const EmulatedLikelihood& likelihood, const Matrix& draws, const Host& host);

}  // namespace winnow::posterior
