#pragma once

#include "methods/posterior/round.hpp"

namespace winnow::posterior {

/// Learns the whole likelihood with densities, from runs with observation error added. It is
/// trusted in a region about the last round's draws, or at first about all runs.
std::unique_ptr<RoundFit> learn_likelihood(const RoundStart& start, const CompleteRuns& complete);

}  // namespace winnow::posterior
