#pragma once

#include "core/input_space.hpp"
#include "core/setting.hpp"

namespace winnow {

/// Reads `prior:` into an input whose other keys have been read. If the input has no range and the
/// prior is unbounded, the range is set to leave out 1e-9 of each tail.
void read_prior(const Setting& setting, InputRange& input);

/// The list under `prior_correlations:`.
std::vector<PriorCorrelation> read_prior_correlations(const Setting& list);

}  // namespace winnow
