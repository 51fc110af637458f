#pragma once

#include "methods/posterior/emulated/emulated_likelihood.hpp"
#include "methods/posterior/result.hpp"

namespace winnow::posterior {

/// The log of the data's probability under the model and its priors, by importance sampling from a
/// mixture that follows the posterior's draws. Its error is that of the sampling alone. There is
/// none if a few weights rule, or the likelihood lacks a constant.
std::optional<LogEvidence> evidence_from(const EmulatedLikelihood& likelihood, Outlook outlook,
                                         const Matrix& draws, const Host& host, Random& random);

}  // namespace winnow::posterior
