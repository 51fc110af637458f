#pragma once

#include "runtime/inference/prior_cube.hpp"

namespace winnow::posterior {

/// Minus the log-likelihood at points of the prior's cube.
using Energies = std::function<std::vector<double>(const Matrix&)>;

/// Turns draws from the posterior into draws in which the inputs with `calibrate: false` have their
/// priors, and the others have their posterior given those: the cut distribution. Each draw's
/// uncalibrated inputs move to a fresh value in steps, and its others follow by Metropolis moves
/// (Plummer 2015). The likelihood counts to this `power`.
Matrix with_priors_kept(Matrix draws, const PriorCube& cube, const Energies& energies, double power,
                        Random& random);

}  // namespace winnow::posterior
