#pragma once

#include "core/input_space.hpp"
#include "core/setting.hpp"

namespace winnow {

/// The names that `prior:` takes.
std::vector<std::string> prior_names();
/// The name under `prior:`, in its usual spelling; empty if there is none.
std::string prior_name(const Setting& setting);

/// Reads `prior:` into an input whose other keys have been read. If the input has no range and the
/// prior is unbounded, the range is set to leave out 1e-9 of each tail. A prior whose numbers are
/// other inputs is only noted, for `settle_linked_ranges`.
void read_prior(const Setting& setting, InputRange& input);

/// The names that the numbers of the priors under `inputs:` refer to.
std::vector<std::string> names_in_priors(const Setting& inputs);

/// The list under `prior_correlations:`.
std::vector<PriorCorrelation> read_prior_correlations(const Setting& list);

}  // namespace winnow
