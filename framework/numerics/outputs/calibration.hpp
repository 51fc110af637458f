// Making an emulator's variances cover its errors on runs that it has not seen.
#pragma once

#include <span>

namespace winnow {

/// A prediction of the mean of some runs that the emulator did not learn from.
struct HeldOut {
  double error;
  double variance;  ///< the emulator's own variance of its mean
  double noise;     ///< variance of the error from everything else, such as the runs' own noise
};

/// The smallest factor on the variances, no less than `least`, at which
///  - the mean of error² / (factor × variance + noise) is no more than chance allows above 1, and
///  - all but a share `tail` of the errors are within 3 √(factor × variance) + 3 √noise.
/// `chance` is that allowance, in standard errors.
double covering_factor(std::span<const HeldOut> points, double least, double tail,
                       double chance = 0);

}  // namespace winnow
