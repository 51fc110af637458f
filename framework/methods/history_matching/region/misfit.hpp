// The likelihood of the data under a wave's emulator, which the posterior is drawn from.
#pragma once

#include "methods/history_matching/region/implausibility.hpp"

namespace winnow::history_matching {

/// Whether the target is a small count observed without error, which gets a count likelihood.
bool is_own_small_count(const Target& target, const ImplausibilityTerms& terms,
                        const OutputSupport* support);

/// Minus the log-likelihood at each point, less a constant. Each target has its own likelihood,
/// widened by Vm + Vc + Vs. The `joint` form adds what a normal's correlations would: with r the
/// misses in sds and R their correlations, that is ½ (rᵀR⁻¹r + log |R| − rᵀr).
std::vector<double> misfits_of(const ImplausibilityTest& test, const ImplausibilityTable& table,
                               bool joint);

}  // namespace winnow::history_matching
