#pragma once

#include "methods/posterior/emulated/noise_pattern.hpp"
#include "methods/posterior/round.hpp"

namespace winnow::posterior {

/// Emulates the outputs, and applies the stated likelihood to them. It is null if the simulator's
/// noise rules and is not near normal, as repeated and held-out runs show, or if runs are too few.
/// `pattern` is found in either case.
std::unique_ptr<RoundFit> emulate_outputs(const RoundStart& start, const CompleteRuns& complete,
                                          NoisePattern& pattern);

}  // namespace winnow::posterior
