#include "runtime/inference/likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

double count_about(double mean, Random& random) {
  constexpr double as_good_as_normal = 1e9;
  return mean > as_good_as_normal ? std::round(random.normal(mean, std::sqrt(mean)))
                                  : static_cast<double>(random.poisson(mean));
}

TwoSds normal_sds(const Target& target, double parameter) {
  return target.parameter_input.empty() ? target.lopsided.value_or(TwoSds{target.sd, target.sd})
                                        : TwoSds{parameter, parameter};
}

/// A mean at or below 0 is the emulator's error, so it counts as a small part of that error.
double positive_mean(double mean, double variance) {
  return std::max({mean, 0.1 * std::sqrt(variance), 1e-12});
}

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);  // std::lgamma writes to a global
}

double log_negative_binomial(double z, double mean, double excess_variance) {
  const double k = mean * mean / (excess_variance + 1e-300);
  if (k > largest_dispersion) return z * std::log(mean) - mean;
  return log_gamma(z + k) - log_gamma(k) - k * std::log1p(mean / k) +
         z * std::log(mean / (k + mean));
}

double log_beta_binomial(double z, double trials, double chance, double variance) {
  const double size = std::max(chance * (1 - chance) / (variance + 1e-300) - 1, 0.1);
  if (size > largest_dispersion) return z * std::log(chance) + (trials - z) * std::log1p(-chance);
  const double a = size * chance;
  const double b = size - a;
  return log_gamma(z + a) - log_gamma(a) + log_gamma(trials - z + b) - log_gamma(b) +
         log_gamma(size) - log_gamma(trials + size);
}

}  // namespace

double observe(const Target& target, double y, std::span<const double> point, Random& random) {
  const double own = target.parameter_at(point);
  switch (target.likelihood) {
    case ErrorModel::log_normal:
      return std::max(y, 0.0) * std::exp(random.normal(0, own));
    case ErrorModel::poisson:
      return count_about(y, random);
    case ErrorModel::negative_binomial:
      return count_about(y * random.gamma(own, 1 / own), random);
    case ErrorModel::binomial:
      return static_cast<double>(random.binomial(std::lround(own), std::clamp(y, 0.0, 1.0)));
    case ErrorModel::normal:
      break;
  }
  const TwoSds sds = normal_sds(target, own);
  const double size = std::abs(random.normal());
  return random.uniform() * (sds.below + sds.above) < sds.below ? y + size * sds.below
                                                                : y - size * sds.above;
}

double log_count_likelihood(double count, double mean, double mean_variance) {
  return log_negative_binomial(count, positive_mean(mean, mean_variance), mean_variance);
}

double log_likelihood(const Target& target, double mean, double variance,
                      std::span<const double> point) {
  const double value = target.value;
  if (target.side != Target::both) {
    // The tiny terms let an exact output that equals its bound meet it.
    const double inside = (target.side == Target::at_least ? mean - value : value - mean) + 1e-150;
    const double sd = std::sqrt(target.variance(mean, point) + variance + 1e-304);
    return log_normal_cdf(std::clamp(inside / sd, -1e6, 1e6));
  }
  const double own = target.parameter_at(point);
  const double positive = positive_mean(mean, variance);
  switch (target.likelihood) {
    case ErrorModel::poisson:
      return log_count_likelihood(value, mean, variance);
    case ErrorModel::negative_binomial:
      return log_negative_binomial(value, positive,
                                   variance + (positive * positive + variance) / own);
    case ErrorModel::binomial:
      return log_beta_binomial(
          std::round(value * own), own,
          std::min(positive, 1 - std::max(1e-12, std::min(0.5, 0.1 * std::sqrt(variance)))),
          variance);
    case ErrorModel::log_normal: {
      const double added = std::log1p(variance / (positive * positive));
      const double gap = std::log(value / positive) + added / 2;
      const double total = own * own + added + 1e-300;
      return -(gap * gap / total + std::log(total)) / 2;
    }
    case ErrorModel::normal:
      break;
  }
  const TwoSds sds = normal_sds(target, own);
  const double below = std::sqrt(sds.below * sds.below + variance + 1e-300);
  const double above = std::sqrt(sds.above * sds.above + variance + 1e-300);
  const double gap = std::clamp((mean - value) / (mean < value ? below : above), -1e6, 1e6);
  return -gap * gap / 2 - std::log((below + above) / 2);
}

}  // namespace winnow
