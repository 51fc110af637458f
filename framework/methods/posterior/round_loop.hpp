#pragma once

#include "methods/posterior/result.hpp"
#include "methods/posterior/settings.hpp"

namespace winnow::posterior {

/// Runs, fits and draws, round after round, until the posterior stops changing or the budget ends.
PosteriorResult run_rounds(Study& study, const PosteriorSetup& setup);

/// Points of the unit cube at which runs would teach most of the posterior, by one fit to the runs
/// so far: leads to other modes, then its draws and its broad draws in turn.
Matrix points_to_run(Study& study, const PosteriorSetup& setup, std::size_t count);

}  // namespace winnow::posterior
