// From an emulator's working scale back to an output's own units.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <winnow/scale.hpp>

namespace winnow {

struct Moments {
  double mean;
  double variance;
};

/// The moments of scale.back(T), where T is normal with this mean and variance.
inline Moments own_moments(const Scale& scale, double mean, double variance) {
  switch (scale.kind) {
    case Scale::identity:
      return {mean, variance};
    case Scale::sqrt: {
      const double root = std::max(mean, 0.0);
      return {scale.lower + root * root + variance, variance * (4 * root * root + 2 * variance)};
    }
    case Scale::log: {
      const double spread = std::exp(std::min(variance, 50.0) / 2);
      const double height = std::exp(std::min(mean, 250.0)) * spread;
      const double relative = variance < 1e-6 ? variance : spread * spread - 1;
      return {scale.lower + height, height * height * relative};
    }
    default: {
      // Gauss-Hermite quadrature with five nodes.
      constexpr std::array nodes{1.355626179974266, 2.856970013872806};
      constexpr std::array weights{0.2220759220056126, 0.01125741132772069};
      const double centre = scale.back(mean);
      double first = 0;
      double second = 0;
      for (std::size_t i = 0; i < 4 && variance > 0; ++i) {
        const double step = (i % 2 == 0 ? 1 : -1) * nodes[i / 2] * std::sqrt(variance);
        const double offset = scale.back(mean + step) - centre;
        first += weights[i / 2] * offset;
        second += weights[i / 2] * offset * offset;
      }
      return {centre + first, std::max(0.0, second - first * first)};
    }
  }
}

/// What is believed of one output at one point, in its own units.
struct Belief {
  double mean;
  double variance;  ///< uncertainty about the mean
  double noise;     ///< variance between runs
};

/// The moments of the output's mean, and its expected noise.
inline Belief own_belief(const Scale& scale, double mean, double variance, double noise) {
  if (scale.kind == Scale::identity) return {mean, variance, noise};
  const Moments of_mean = own_moments(scale, mean, variance);
  const Moments of_run = own_moments(scale, mean, variance + noise);
  const double growth = scale.kind == Scale::log ? std::exp(std::min(noise, 50.0)) : 1;
  const double uncertainty = of_mean.variance * growth;
  return {of_run.mean, uncertainty, noise > 0 ? std::max(0.0, of_run.variance - uncertainty) : 0};
}

/// The uncertainty is carried back by the slope of the scale between the mean and `toward`. So a
/// value that is k standard deviations away on the working scale is k away in own units too.
inline Belief belief_toward(const Scale& scale, double mean, double variance, double noise,
                            double toward) {
  if (scale.kind == Scale::identity) return {mean, variance, noise};
  const Moments runs = own_moments(scale, mean, noise);
  double slope = 0;
  if (scale.holds(toward)) {
    const double from = scale.kind == Scale::sqrt ? std::max(mean, 0.0) : mean;
    const double gap = scale.forward(toward) - from;
    slope = std::abs(gap) > 1e-6 * (std::abs(from) + 1e-30) ? (toward - scale.back(from)) / gap
                                                            : scale.slope(toward);
  } else {
    slope = scale.slope(scale.back(mean));
  }
  return {runs.mean, variance * slope * slope, runs.variance};
}

}  // namespace winnow
