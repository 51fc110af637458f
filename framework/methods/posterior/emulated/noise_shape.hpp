#pragma once

#include "methods/posterior/emulated/emulated_likelihood.hpp"

namespace winnow::posterior {

/// Whether held-out runs near the data, with observation error added, scatter as the likelihood
/// takes them to: normally, and with its covariance at every input. Any other pattern holds
/// information that only a learned density can use.
bool scatters_normally(const EmulatedLikelihood& likelihood, Random& random);

}  // namespace winnow::posterior
