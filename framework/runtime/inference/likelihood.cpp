#include "runtime/inference/likelihood.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <winnow/platform/maths.hpp>

#include "numerics/statistics/normal.hpp"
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

using platform::log_gamma;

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

/// A chance at or beyond 0 or 1 is the emulator's error too.
double chance_of(double mean, double variance) {
  return std::min(positive_mean(mean, variance),
                  1 - std::max(1e-12, std::min(0.5, 0.1 * std::sqrt(variance))));
}

/// The variance of the chance behind a binomial or beta-binomial count.
double variance_of_chance(const Target& target, double chance, double variance, double own) {
  return variance + (target.likelihood == ErrorModel::beta_binomial
                         ? std::max(chance * (1 - chance) - variance, 0.0) / (1 + own)
                         : 0);
}

/// What a negative binomial's variance has beyond a Poisson's.
double excess_variance(const Target& target, double mean, double variance, double own) {
  return variance +
         (target.likelihood == ErrorModel::negative_binomial ? (mean * mean + variance) / own : 0);
}

/// A Student plus a normal is taken for a Student with more degrees of freedom (Satterthwaite
/// 1946).
std::pair<double, double> student_scale_and_degrees(const Target& target, double variance,
                                                    double own) {
  constexpr double most_degrees = 1e6;
  const double total = own * own + variance + 1e-300;
  return {std::sqrt(total),
          std::min(target.shape * square(total / (own * own + 1e-300)), most_degrees)};
}

/// Of a count out of trials, by summing over the side that has fewer values.
double chance_of_trials_side(const Target& target, double chance, double variance) {
  const double trials = target.trials();
  const bool is_upper = target.side == Target::at_least;
  const double limit = target.observed();
  const bool sums_low = limit < trials / 2;
  const double last_low = is_upper ? limit - 1 : limit;
  const double first = sums_low ? 0 : last_low + 1;
  double sum = 0;
  for (long k = 0; k <= std::lround(sums_low ? last_low : trials - first); ++k) {
    const double z = first + static_cast<double>(k);
    sum += std::exp(log_gamma(trials + 1) - log_gamma(z + 1) - log_gamma(trials - z + 1) +
                    log_beta_binomial(z, trials, chance, variance));
  }
  return sums_low == is_upper ? 1 - sum : sum;
}

/// The probability of the side of its value that a censored observation lies on.
double chance_of_side(const Target& target, double mean, double variance, double own) {
  namespace math = boost::math;
  const bool is_upper = target.side == Target::at_least;
  const double sign = is_upper ? 1 : -1;
  const double positive = positive_mean(mean, variance);
  if (target.likelihood == ErrorModel::student) {
    const auto [scale, degrees] = student_scale_and_degrees(target, variance, own);
    return math::cdf(math::students_t(degrees),
                     std::clamp(sign * (mean - target.value) / scale, -1e6, 1e6));
  }
  if (target.likelihood == ErrorModel::log_normal) {
    const double added = std::log1p(variance / (positive * positive));
    return normal_cdf(sign * (std::log(positive / target.value) - added / 2) /
                      std::sqrt(own * own + added + 1e-300));
  }
  if (target.trials() > 0) {
    const double chance = chance_of(mean, variance);
    return chance_of_trials_side(target, chance, variance_of_chance(target, chance, variance, own));
  }
  const double above = is_upper ? target.value : target.value + 1;
  if (above == 0) return 1;
  const double k = std::max(
      positive * positive / (excess_variance(target, positive, variance, own) + 1e-300), 1e-12);
  // Far in a tail the library's functions overflow on their way to 0 or 1.
  using Quiet =
      math::policies::policy<math::policies::overflow_error<math::policies::ignore_error>>;
  if (k > largest_dispersion)
    return is_upper ? math::gamma_p(above, positive, Quiet())
                    : math::gamma_q(above, positive, Quiet());
  return is_upper ? math::ibetac(k, above, k / (k + positive), Quiet())
                  : math::ibeta(k, above, k / (k + positive), Quiet());
}

double log_chance_of_side(const Target& target, double mean, double variance,
                          std::span<const double> point) {
  if (!std::isfinite(square(mean) + variance)) return -HUGE_VAL;
  // Beyond this, the limit's own term is nearly all of the tail, and the fall must stay smooth.
  constexpr double least_chance = 1e-10;
  const double chance = chance_of_side(target, mean, variance, target.parameter_at(point));
  if (chance > least_chance) return std::log(chance);
  Target at_limit = target;
  at_limit.side = Target::both;
  return std::min(std::log(least_chance), log_likelihood(at_limit, mean, variance, point) -
                                              log_likelihood(at_limit, target.value, 0, point));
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
    case ErrorModel::beta_binomial: {
      const double chance = std::clamp(y, 1e-12, 1 - 1e-12);
      const double yes = random.gamma(own * chance, 1);
      const double both = yes + random.gamma(own * (1 - chance), 1);
      return static_cast<double>(
          random.binomial(std::lround(target.shape), both > 0 ? yes / both : chance));
    }
    case ErrorModel::student:
      return y + random.normal(0, own) /
                     std::sqrt(random.gamma(target.shape / 2, 2 / target.shape) + 1e-300);
    case ErrorModel::normal:
      break;
  }
  const TwoSds sds = normal_sds(target, own);
  const double size = std::abs(random.normal());
  return random.uniform() * (sds.below + sds.above) < sds.below ? y + size * sds.below
                                                                : y - size * sds.above;
}

double log_likelihood_constant(const Target& target) {
  if (target.side != Target::both) return 0;
  const double count = target.observed();
  if (target.trials() > 0)
    return log_gamma(target.trials() + 1) - log_gamma(count + 1) -
           log_gamma(target.trials() - count + 1);
  if (target.likelihood == ErrorModel::poisson ||
      target.likelihood == ErrorModel::negative_binomial)
    return -log_gamma(count + 1);
  return -std::log(2 * std::numbers::pi) / 2 -
         (target.likelihood == ErrorModel::log_normal ? std::log(target.value) : 0);
}

double log_count_likelihood(double count, double mean, double mean_variance) {
  return log_negative_binomial(count, positive_mean(mean, mean_variance), mean_variance);
}

double log_likelihood(const Target& target, double mean, double variance,
                      std::span<const double> point) {
  const double value = target.value;
  if (target.side != Target::both) {
    if (target.likelihood != ErrorModel::normal)
      return log_chance_of_side(target, mean, variance, point);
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
                                   excess_variance(target, positive, variance, own));
    case ErrorModel::binomial:
    case ErrorModel::beta_binomial: {
      const double chance = chance_of(mean, variance);
      return log_beta_binomial(target.observed(), target.trials(), chance,
                               variance_of_chance(target, chance, variance, own));
    }
    case ErrorModel::student: {
      const auto [scale, degrees] = student_scale_and_degrees(target, variance, own);
      return log_gamma((degrees + 1) / 2) - log_gamma(degrees / 2) - std::log(degrees / 2) / 2 -
             std::log(scale) -
             (degrees + 1) / 2 *
                 std::log1p(square(std::clamp((mean - value) / scale, -1e100, 1e100)) / degrees);
    }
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
