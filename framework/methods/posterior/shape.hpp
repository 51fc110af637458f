#pragma once

#include "methods/posterior/result.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::posterior {

/// From draws in the prior's cube. `may_be_point` says that some targets are exact and the model
/// has no noise.
PosteriorShape shape_of(const Matrix& draws, const PriorCube& cube, bool may_be_point);

}  // namespace winnow::posterior
