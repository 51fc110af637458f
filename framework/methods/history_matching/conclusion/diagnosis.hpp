// What the final region says about the experiment. docs/history-matching.md lists the results.
#pragma once

#include <nlohmann/json.hpp>

#include "methods/history_matching/region/region.hpp"
#include "methods/history_matching/result.hpp"

namespace winnow::history_matching {

/// The share of the region that would be ruled out, were each variance reduced in turn
/// (Andrianakis et al. 2015, Table 4).
std::vector<VarianceReduction> uncertainty_reduction(const Region& region, const Matrix& draws);

/// The inputs whose draws crowd against an end of their range.
std::vector<PressedBound> pressed_bounds(const InputSpace& space, const Matrix& draws);

/// For an empty region: the targets that conflict, the closest runs, and the least discrepancy that
/// would admit a match. `nearest` surrounds the least implausible point, and `around` encloses it.
Conflict explain_conflict(const Runs& runs, const PluginInstance& sampler, const Region& region,
                          const RegionSample& nearest, const RegionSample& around,
                          std::uint64_t seed);

}  // namespace winnow::history_matching
