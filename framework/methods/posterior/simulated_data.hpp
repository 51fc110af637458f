// From runs to data such as might have been observed.
#pragma once

#include <winnow/runs.hpp>

#include "methods/posterior/settings.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::posterior {

/// A row per run, and last the observations. Each run gets model discrepancy and the errors of its
/// targets' likelihoods. A bound becomes 1 if it is met, and else 0.
Matrix simulate_observations(const Runs& runs, const Problem& problem,
                             const PosteriorSettings& settings, Random& random);

}  // namespace winnow::posterior
