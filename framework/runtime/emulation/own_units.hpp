#pragma once

#include <vector>

#include "numerics/outputs/moments.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow {

inline Belief belief_of(const Fit& fit, std::size_t output, double mean, double variance,
                        double noise) {
  const OutputSupport* support = fit.support(output);
  return support != nullptr ? support->belief(fit.scale(output), mean, variance, noise)
                            : own_belief(fit.scale(output), mean, variance, noise);
}

/// Converts a prediction to each output's own units. Missing variances are taken as 0.
inline Prediction in_own_units(Prediction prediction, const Fit& fit) {
  const auto known = [](double variance) { return variance > 0 ? variance : 0; };
  for (std::size_t i = 0; i < prediction.mean.rows(); ++i) {
    for (std::size_t j = 0; j < fit.outputs(); ++j) {
      if (std::isnan(prediction.mean(i, j))) continue;
      const Belief belief =
          belief_of(fit, j, prediction.mean(i, j), known(prediction.variance(i, j)),
                    known(prediction.noise(i, j)));
      prediction.mean(i, j) = belief.mean;
      prediction.variance(i, j) = belief.variance;
      prediction.noise(i, j) = belief.noise;
    }
  }
  return prediction;
}

}  // namespace winnow
