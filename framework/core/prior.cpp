#include "core/prior.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace winnow {
namespace {

namespace policies = boost::math::policies;
constexpr policies::policy<policies::promote_double<false>,
                           policies::overflow_error<policies::ignore_error>>
    quick;
constexpr double tiny = 1e-300;

}  // namespace

double Prior::uncut_share_below(double value) const {
  const auto normal_below = [&](double x) {
    return std::erfc((first - x) / second / std::numbers::sqrt2) / 2;
  };
  const double place = std::clamp((value - lower) / (upper - lower), 0.0, 1.0);
  switch (kind) {
    case log_uniform:
      return std::log(value / lower) / std::log(upper / lower);
    case normal:
      return normal_below(value);
    case log_normal:
      return normal_below(std::log(std::max(value, tiny)));
    case beta:
      return boost::math::ibeta(first, second, place, quick);
    case gamma:
      return boost::math::gamma_p(first, std::max(value, 0.0) / second, quick);
    default:
      return place;
  }
}

double Prior::uncut_quantile(double share) const {
  const auto normal_at = [&] {
    return first - second * std::numbers::sqrt2 * boost::math::erfc_inv(2 * share, quick);
  };
  switch (kind) {
    case log_uniform:
      return lower * std::pow(upper / lower, share);
    case normal:
      return normal_at();
    case log_normal:
      return std::exp(normal_at());
    case beta:
      return std::lerp(lower, upper, boost::math::ibeta_inv(first, second, share, quick));
    case gamma:
      return second * boost::math::gamma_p_inv(first, share, quick);
    default:
      return std::lerp(lower, upper, share);
  }
}

double Prior::score_of(double value) const {
  return ((kind == log_normal ? std::log(std::max(value, tiny)) : value) - first) / second;
}

double Prior::value_at(double score) const {
  return kind == log_normal ? std::exp(first + second * score) : first + second * score;
}

double Prior::kept() const { return uncut_share_below(upper) - uncut_share_below(lower); }

double Prior::share_below(double value) const {
  return (uncut_share_below(std::clamp(value, lower, upper)) - uncut_share_below(lower)) / kept();
}

double Prior::quantile(double share) const {
  const double uncut = std::lerp(uncut_share_below(lower), uncut_share_below(upper), share);
  return std::clamp(uncut_quantile(std::clamp(uncut, 0.0, 1.0)), lower, upper);
}

double Prior::log_density(double value) const {
  const auto log = [](double x) { return std::log(std::max(x, tiny)); };
  const auto bell = [&](double x) { return -std::pow((x - first) / second, 2) / 2; };
  if (value < 0 && (kind == log_normal || kind == gamma)) return -1e12;
  switch (kind) {
    case log_uniform:
      return -log(value);
    case normal:
      return bell(value);
    case log_normal:
      return bell(log(value)) - log(value);
    case beta:
      return (first - 1) * log(value - lower) + (second - 1) * log(upper - value);
    case gamma:
      return (first - 1) * log(value) - value / second;
    default:
      return 0;
  }
}

}  // namespace winnow
