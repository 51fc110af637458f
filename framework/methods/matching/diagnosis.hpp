// What the final region says about the experiment. docs/history-matching.md lists the results.
#pragma once

#include <nlohmann/json.hpp>

#include "methods/matching/region.hpp"
#include "methods/matching/setup.hpp"
#include "runtime/study.hpp"

namespace winnow::matching {

/// The share of the region that would be ruled out, were each variance reduced in turn
/// (Andrianakis et al. 2015, Table 4).
Json uncertainty_reduction(const Region& region, const Matrix& draws);

/// The inputs whose draws crowd against an end of their range.
Json pressed_bounds(const InputSpace& space, const Matrix& draws);

/// For an empty region: the targets that conflict, the closest runs, and the least discrepancy that
/// would admit a match. `nearest` surrounds the least implausible point, and `around` encloses it.
Json explain_conflict(const Study& study, const Setup& setup, const Region& region,
                      const RegionSample& nearest, const RegionSample& around);

}  // namespace winnow::matching
