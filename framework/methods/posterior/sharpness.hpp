// Checks a posterior against the simulator's own runs at its draws.
#pragma once

#include "methods/posterior/round.hpp"

namespace winnow::posterior {

/// A run of a model with no noise, beside what an emulator that had not seen it claimed.
struct CheckedRun {
  double deviance, claimed_deviance;
  double log_error;  ///< the claimed log-likelihood, less the exact one
};

/// The sd of the errors, as their central 90% show it. A run that is alone in its place cannot be
/// predicted when it is held out, though the emulator knows it well.
double usual_log_error(std::span<const CheckedRun> runs);
Sharpness sharpness_of(std::span<const CheckedRun> runs);

/// From the runs that this round made at the draws of the round before: single runs if that claimed
/// their log-likelihoods, and else pairs. Nothing if there are too few.
std::optional<Sharpness> check_last_draws(const RoundStart& start, const CompleteRuns& complete);

}  // namespace winnow::posterior
