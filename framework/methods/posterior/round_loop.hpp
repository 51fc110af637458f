#pragma once

#include "methods/posterior/result.hpp"
#include "methods/posterior/settings.hpp"

namespace winnow::posterior {

/// Runs, fits and draws, round after round, until the posterior stops changing or the budget ends.
PosteriorResult run_rounds(Study& study, const PosteriorSetup& setup);

}  // namespace winnow::posterior
