#pragma once

#include "methods/history_matching/region/implausibility.hpp"
#include "numerics/statistics/correlated_normal.hpp"

namespace winnow::history_matching {

std::vector<std::size_t> used_targets(const ImplausibilityTest& test);

/// At these rows of the table, the misses of all used targets at once: (z − E)ᵀV⁻¹(z − E), and the
/// log determinant of V as a correlation matrix. V is `window` × (Vo + Vm + Vs) + Vc.
std::vector<NormalTerms> joint_misses(const ImplausibilityTest& test,
                                      const ImplausibilityTable& table,
                                      std::span<const std::size_t> rows, double window);

}  // namespace winnow::history_matching
