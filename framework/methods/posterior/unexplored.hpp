#pragma once

#include "runtime/inference/prior_cube.hpp"

namespace winnow::posterior {

/// The part of the prior that no run has come near. A table of runs need not cover the prior, and
/// no fit can find a mode that lies outside it.
struct UnexploredPart {
  double share = 0;
  Matrix points;  ///< draws from it, in the prior's cube

  /// The runs are given by their scores.
  static UnexploredPart of(const Matrix& runs, const PriorCube& cube, const Host& host,
                           Random& random);
};

}  // namespace winnow::posterior
