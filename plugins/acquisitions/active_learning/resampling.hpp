#pragma once

#include "situation.hpp"

namespace winnow::learning {

/// For each candidate, returns the range of the predictions made by the emulator and by its
/// versions that leave out one inner site (Ellis et al., Algorithm 1). The range is in units of the
/// threshold, for the output where that is largest. Each output's widest range goes into the notes.
std::vector<double> resampling_ranges(const Situation& situation, const Matrix& candidates,
                                      const Matrix& corners, const Notes& notes);

}  // namespace winnow::learning
