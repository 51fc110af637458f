#pragma once

#include "methods/outcome/bench.hpp"

namespace winnow::outcome {

/// Successes enough to map where the outcome holds.
inline constexpr std::size_t enough_successes = 25;

/// A wide kernel density around the runs in which the outcome held. While those are few, the runs
/// that came nearest join them, so that a rare outcome is closed in on round by round (the
/// cross-entropy method). Nothing if no run is nearer than the others.
std::optional<KernelDensity> focus_on(const Verdicts& verdicts, Random& random);

}  // namespace winnow::outcome
