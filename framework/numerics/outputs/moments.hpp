// From an emulator's working scale back to an output's own units.
#pragma once

#include <algorithm>
#include <cmath>
#include <winnow/scale.hpp>

namespace winnow {

struct Moments {
  double mean;
  double variance;
};

/// The moments of scale.back(T), where T is normal with this mean and variance.
Moments own_moments(const Scale& scale, double mean, double variance);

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

/// The uncertainty is carried back by the slope of the scale between the mean and one value. So if
/// that is k standard deviations away on the working scale, it is k away in own units too.
class BeliefToward {
 public:
  BeliefToward(const Scale& scale, double value)
      : scale_(scale), value_(value), working_(scale.holds(value) ? scale.forward(value) : NAN) {}

  Belief operator()(double mean, double variance, double noise) const {
    if (scale_.kind == Scale::identity) return {mean, variance, noise};
    const Moments runs = own_moments(scale_, mean, noise);
    const double from = scale_.kind == Scale::sqrt ? std::max(mean, 0.0) : mean;
    const double gap = working_ - from;
    const double slope = std::isnan(working_) ? scale_.slope(scale_.back(mean))
                         : std::abs(gap) > 1e-6 * (std::abs(from) + 1e-30)
                             ? (value_ - scale_.back(from)) / gap
                             : scale_.slope(value_);
    return {runs.mean, variance * slope * slope, runs.variance};
  }

 private:
  Scale scale_;
  double value_, working_;
};

}  // namespace winnow
