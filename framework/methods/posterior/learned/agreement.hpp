#pragma once

#include "core/target.hpp"
#include "methods/posterior/result.hpp"

namespace winnow::posterior {

/// Whether the observations could be one more of `runs`, which lie near the posterior. They need
/// close neighbours among the runs, both before and after the targets are decorrelated.
FitAgreement agreement_with(const Matrix& runs, std::span<const double> observed,
                            const std::vector<Target>& targets);

/// The targets that are 0 in most of `runs`, and whose observed count hardly any of them reaches.
/// Such a count says much about the inputs, and a density smooths that away.
std::vector<std::string> rare_counts(const Matrix& runs, std::span<const double> observed,
                                     const std::vector<Target>& targets);

}  // namespace winnow::posterior
