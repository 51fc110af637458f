#pragma once

#include "core/target.hpp"
#include "methods/posterior/result.hpp"

namespace winnow::posterior {

/// Whether the observations look like one more of these runs, which lie near the posterior. They
/// must have near neighbours among them, both target by target and once the correlations are taken
/// out.
FitAgreement agreement_with(const Matrix& runs, std::span<const double> observed,
                            const std::vector<Target>& targets);

}  // namespace winnow::posterior
