#include "core/target.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace winnow {
namespace {

constexpr double three_sd_tail = 0.0013499;
/// Steps along a parameter's range, between which the sds are interpolated.
constexpr std::size_t parameter_steps = 64;
/// Beyond this a negative binomial is a Poisson to six digits, and its terms would cancel.
constexpr double largest_dispersion = 1e8;

/// The outputs at which the observation is in the upper and in the lower tail.
std::pair<double, double> three_sd_limits(ErrorModel model, double z, double parameter) {
  namespace math = boost::math;
  constexpr double tail = three_sd_tail;
  switch (model) {
    case ErrorModel::log_normal:
      return {z * std::exp(-3 * parameter), z * std::exp(std::min(3 * parameter, 100.0))};
    case ErrorModel::negative_binomial: {
      if (parameter > largest_dispersion) return three_sd_limits(ErrorModel::poisson, z, 0);
      const auto mean = [&](double p) { return parameter * (1 - p) / std::max(p, 1e-100); };
      return {z > 0 ? mean(math::ibetac_inv(parameter, z, tail)) : 0,
              mean(math::ibeta_inv(parameter, z + 1, tail))};
    }
    case ErrorModel::poisson:
      // The inverse is slow for huge counts, where the normal limit is exact enough.
      if (z > 1e9) return three_sd_limits(ErrorModel::normal, z, std::sqrt(z));
      return {z > 0 ? math::gamma_p_inv(z, tail) : 0, math::gamma_q_inv(z + 1, tail)};
    case ErrorModel::binomial: {
      const double count = std::round(z * parameter);
      return {count > 0 ? math::ibeta_inv(count, parameter - count + 1, tail) : 0,
              count < parameter ? math::ibetac_inv(count + 1, parameter - count, tail) : 1};
    }
    case ErrorModel::normal:
      break;
  }
  return {z - 3 * parameter, z + 3 * parameter};
}

TwoSds sds_of(const Target& target, double parameter) {
  const auto [low, high] = three_sd_limits(target.likelihood, target.value, parameter);
  const double below = (target.value - low) / 3;
  const double above = (high - target.value) / 3;
  // An emulator may stray past the end of the support, which is no reason to rule a point out.
  return {below > 0 ? below : above, above > 0 ? above : below};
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

double log_count_likelihood(double count, double mean, double mean_variance) {
  return log_negative_binomial(count, positive_mean(mean, mean_variance), mean_variance);
}

void Target::settle(const InputSpace& space) {
  if (!parameter_input.empty()) {
    input_range = *std::ranges::find(space.all(), parameter_input, &InputRange::name);
    parameter = input_range.fixed() ? input_range.lower : input_range.from_unit(0.5);
    input_axis = std::ranges::find(space.varied(), parameter_input, &InputRange::name) -
                 space.varied().begin();
    by_input.clear();
    for (std::size_t step = 0; step <= parameter_steps && input_axis < space.dimension(); ++step)
      by_input.push_back(
          sds_of(*this, input_range.from_unit(static_cast<double>(step) / parameter_steps)));
  }
  if (likelihood != ErrorModel::normal || !parameter_input.empty())
    lopsided = sds_of(*this, parameter);
  if (lopsided) sd = (lopsided->below + lopsided->above) / 2;
}

TwoSds Target::sds_at(double position) const {
  const double place = std::clamp(position, 0.0, 1.0) * parameter_steps;
  const std::size_t step = std::min(static_cast<std::size_t>(place), parameter_steps - 1);
  const double share = place - static_cast<double>(step);
  return {std::lerp(by_input[step].below, by_input[step + 1].below, share),
          std::lerp(by_input[step].above, by_input[step + 1].above, share)};
}

double Target::log_likelihood(double mean, double output_variance,
                              std::span<const double> point) const {
  const double own = by_input.empty() ? parameter : input_range.from_unit(point[input_axis]);
  const double positive = positive_mean(mean, output_variance);
  switch (likelihood) {
    case ErrorModel::poisson:
      return log_count_likelihood(value, mean, output_variance);
    case ErrorModel::negative_binomial:
      return log_negative_binomial(value, positive,
                                   output_variance + (positive * positive + output_variance) / own);
    case ErrorModel::binomial:
      return log_beta_binomial(
          std::round(value * own), own,
          std::min(positive, 1 - std::max(1e-12, std::min(0.5, 0.1 * std::sqrt(output_variance)))),
          output_variance);
    case ErrorModel::log_normal: {
      const double added = std::log1p(output_variance / (positive * positive));
      const double gap = std::log(value / positive) + added / 2;
      const double total = own * own + added + 1e-300;
      return -(gap * gap / total + std::log(total)) / 2;
    }
    case ErrorModel::normal:
      break;
  }
  const TwoSds sds = parameter_input.empty() ? lopsided.value_or(TwoSds{sd, sd}) : TwoSds{own, own};
  const double below = std::sqrt(sds.below * sds.below + output_variance + 1e-300);
  const double above = std::sqrt(sds.above * sds.above + output_variance + 1e-300);
  const double gap = std::clamp((mean - value) / (mean < value ? below : above), -1e6, 1e6);
  return -gap * gap / 2 - std::log((below + above) / 2);
}

}  // namespace winnow
