#include "core/target.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace winnow {
namespace {

constexpr double three_sd_tail = 0.0013499;
/// Steps along a parameter's range, between which the sds are interpolated.
constexpr std::size_t parameter_steps = 64;

/// The outputs at which the observation is in the upper and in the lower tail.
std::pair<double, double> three_sd_limits(ErrorModel model, double z, double parameter,
                                          double shape = 0) {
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
    case ErrorModel::binomial:
    case ErrorModel::beta_binomial: {
      // A beta-binomial tells about as much as a binomial of fewer trials.
      const bool is_plain = model == ErrorModel::binomial;
      const double trials = is_plain ? parameter : shape * (1 + parameter) / (shape + parameter);
      const double count = is_plain ? std::round(z * trials) : z * trials;
      return {count > 0 ? math::ibeta_inv(count, trials - count + 1, tail) : 0,
              count < trials ? math::ibetac_inv(count + 1, trials - count, tail) : 1};
    }
    case ErrorModel::student: {
      const double reach = parameter * math::quantile(math::students_t(shape), 1 - tail);
      return {z - reach, z + reach};
    }
    case ErrorModel::normal:
      break;
  }
  return {z - 3 * parameter, z + 3 * parameter};
}

TwoSds sds_of(const Target& target, double parameter) {
  const auto [low, high] =
      three_sd_limits(target.likelihood, target.value, parameter, target.shape);
  const double below = (target.value - low) / 3;
  const double above = (high - target.value) / 3;
  // An emulator may stray past the end of the support, which is no reason to rule a point out.
  return {below > 0 ? below : above, above > 0 ? above : below};
}

}  // namespace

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

double Target::parameter_at(std::span<const double> point) const {
  return by_input.empty() ? parameter : input_range.from_unit(point[input_axis]);
}

}  // namespace winnow
