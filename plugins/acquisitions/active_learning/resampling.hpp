#pragma once

#include "situation.hpp"

namespace winnow::learning {

/// Per candidate: the range of the predictions of the emulator and of those that leave out one site
/// that is not a corner (Ellis et al., Algorithm 1), in thresholds, for the output where that is
/// largest. Each output's widest range goes into the notes.
std::vector<double> resampling_ranges(const Situation& situation, const Matrix& candidates,
                                      const Matrix& corners, const Notes& notes);

}  // namespace winnow::learning
