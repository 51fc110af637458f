#pragma once

#include "core/input_space.hpp"
#include "core/setting.hpp"

namespace winnow {

/// Reads `prior:` into an input whose other keys have been read. An input with no range gets one
/// that holds all but 2e-9 of a prior with no ends.
void read_prior(const Setting& setting, InputRange& input);

/// The list under `prior_correlations:`.
std::vector<PriorCorrelation> read_prior_correlations(const Setting& list);

}  // namespace winnow
