#pragma once

#include "methods/outcome_sampling/outcome_runner.hpp"

namespace winnow::outcome_sampling {

/// A wide kernel density around the runs in which the outcome held. While those are few, the runs
/// that came nearest join them, so that a rare outcome is closed in on round by round (the
/// cross-entropy method). Nothing if no run is nearer than the others.
std::optional<KernelDensity> proposal_density(const OutcomeRuns& judged, Random& random);

}  // namespace winnow::outcome_sampling
