#pragma once

#include "methods/outcome_sampling/importance_estimator.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow::outcome_sampling {

/// An emulator of the outcome, as 0 or 1, that has learned from every run.
Fit learn_outcome(const PluginInstance& emulator, const OutcomeRunner& runner,
                  const OutcomeRuns& judged, std::uint64_t seed);

/// The chance of the outcome and its sd, a row per point of the inputs' own unit cube.
Matrix chances_at(const Fit& fit, const Matrix& points, bool with_sd, const Host& host);

/// Places runs where the emulator finds the outcome most in doubt, in proportion to √(p (1 − p)),
/// which gives the least variance. Some go around earlier successes and some anywhere, in case it
/// is wrong. They are picked from a large pool, so each one's chance of being run is known exactly.
ImportanceSample place_by_classifier(const Fit& fit, const OutcomeRunner& runner,
                                     const OutcomeRuns& judged, const KernelDensity& proposal,
                                     std::size_t count, Random& random);

}  // namespace winnow::outcome_sampling
