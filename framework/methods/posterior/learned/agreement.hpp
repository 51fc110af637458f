#pragma once

#include "core/target.hpp"
#include "methods/posterior/result.hpp"

namespace winnow::posterior {

/// Whether the observations could be one more of `runs`, which lie near the posterior. They need
/// close neighbours among the runs, both before and after the targets are decorrelated.
FitAgreement agreement_with(const Matrix& runs, std::span<const double> observed,
                            const std::vector<Target>& targets);

}  // namespace winnow::posterior
