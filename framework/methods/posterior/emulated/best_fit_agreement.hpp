#pragma once

#include "methods/posterior/emulated/emulated_likelihood.hpp"
#include "runtime/inference/posterior_summary.hpp"

namespace winnow::posterior {

/// Whether the misfit that is left at the `best` point of the cube is no more than the errors
/// allow, in all and for each target. `mean_deviance` is that of the posterior's draws.
FitAgreement best_fit_agreement(const EmulatedLikelihood& likelihood, const Matrix& best,
                                double mean_deviance, Random& random);

}  // namespace winnow::posterior
