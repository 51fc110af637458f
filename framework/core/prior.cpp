#include "core/prior.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <numbers>

namespace winnow {
namespace {

namespace policies = boost::math::policies;
constexpr policies::policy<policies::promote_double<false>,
                           policies::overflow_error<policies::ignore_error>>
    quick;
constexpr double tiny = 1e-300;
/// The log density where there is none. It is finite, so that sums and differences stay defined.
constexpr double impossible = -1e12;

using StudentsT =
    boost::math::students_t_distribution<double, std::remove_const_t<decltype(quick)>>;

double safe_log(double x) { return std::log(std::max(x, tiny)); }

/// The CDF and the density of a mixture.
std::pair<double, double> mixture_at(const std::vector<WeightedNormal>& parts, double x) {
  double below = 0, density = 0;
  for (const auto& [weight, mean, sd] : parts) {
    const double z = (x - mean) / sd / std::numbers::sqrt2;
    below += weight * std::erfc(-z) / 2;
    density += weight * std::exp(-z * z) / sd;
  }
  return {below, density * std::numbers::inv_sqrtpi / std::numbers::sqrt2};
}

double mixture_quantile(const std::vector<WeightedNormal>& parts, double share) {
  constexpr int bits = 40;
  // The mixture's quantile lies among those of its parts.
  const double score =
      -std::numbers::sqrt2 * boost::math::erfc_inv(2 * std::clamp(share, 1e-15, 1 - 1e-15), quick);
  double least = HUGE_VAL, most = -HUGE_VAL, guess = 0;
  for (const auto& [weight, mean, sd] : parts) {
    least = std::min(least, mean + sd * score);
    most = std::max(most, mean + sd * score);
    guess += weight * (mean + sd * score);
  }
  if (!(least < most)) return least;
  const auto gap_and_slope = [&](double x) {
    const auto [below, density] = mixture_at(parts, x);
    return std::pair(below - share, density + tiny);
  };
  std::uintmax_t most_steps = 100;
  return boost::math::tools::newton_raphson_iterate(gap_and_slope, std::clamp(guess, least, most),
                                                    least, most, bits, most_steps);
}

}  // namespace

bool Prior::is_proper() const {
  if (!std::isfinite(first + second + third) || !(lower < upper)) return false;
  switch (kind) {
    case log_uniform:
      return lower > 0;
    case normal:
    case log_normal:
      return second > 0;
    case beta:
    case gamma:
    case inverse_gamma:
      return first > 0 && second > 0;
    case student:
      return second > 0 && third > 0;
    case triangular:
      return first >= lower && first <= upper;
    default:
      return true;
  }
}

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
    case inverse_gamma:
      return value > 0 ? boost::math::gamma_q(first, second / value, quick) : 0;
    case student:
      return cdf(StudentsT(third), (value - first) / second);
    case triangular: {
      const double mode = (first - lower) / (upper - lower);
      return place < mode ? place * place / mode
                          : 1 - (1 - place) * (1 - place) / (1 - mode + tiny);
    }
    case mixture:
    case log_mixture:
      return mixture_at(parts, kind == mixture ? value : safe_log(value)).first;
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
    case inverse_gamma:
      return second / boost::math::gamma_q_inv(first, share, quick);
    case student:
      return first + second * boost::math::quantile(StudentsT(third), share);
    case triangular: {
      const double mode = (first - lower) / (upper - lower);
      return std::lerp(
          lower, upper,
          share < mode ? std::sqrt(share * mode) : 1 - std::sqrt((1 - share) * (1 - mode)));
    }
    case mixture:
      return mixture_quantile(parts, share);
    case log_mixture:
      return std::exp(mixture_quantile(parts, share));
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
  const auto log = safe_log;
  const auto bell = [&](double x) { return -std::pow((x - first) / second, 2) / 2; };
  if (value < 0 &&
      (kind == log_normal || kind == gamma || kind == inverse_gamma || kind == log_mixture))
    return impossible;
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
    case inverse_gamma:
      return std::max(impossible, -(first + 1) * log(value) - second / (value + tiny));
    case student:
      return -(third + 1) / 2 * std::log1p(-2 * bell(value) / third);
    case triangular:
      return value == first ? 0
                            : log(value < first ? (value - lower) / (first - lower)
                                                : (upper - value) / (upper - first));
    case mixture:
      return log(mixture_at(parts, value).second);
    case log_mixture:
      return log(mixture_at(parts, log(value)).second) - log(value);
    default:
      return 0;
  }
}

double Prior::log_constant() const {
  const auto log_gamma = [](double x) { return boost::math::lgamma(x, quick); };
  const auto log_beta = [&](double a, double b) {
    return log_gamma(a) + log_gamma(b) - log_gamma(a + b);
  };
  switch (kind) {
    case log_uniform:
      return -std::log(std::log(upper / lower));
    case normal:
    case log_normal:
      return -std::log(second) - std::log(2 * std::numbers::pi) / 2;
    case beta:
      return -log_beta(first, second) - (first + second - 1) * std::log(upper - lower);
    case gamma:
      return -log_gamma(first) - first * std::log(second);
    case inverse_gamma:
      return first * std::log(second) - log_gamma(first);
    case student:
      return -log_beta(third / 2, 0.5) - std::log(third) / 2 - std::log(second);
    case triangular:
      return std::log(2 / (upper - lower));
    case mixture:
    case log_mixture:
      return 0;
    default:
      return -std::log(upper - lower);
  }
}

double Prior::whole_log_density(double value) const {
  if (!is_proper() || value < lower || value > upper || !(kept() > 0)) return impossible;
  return log_density(value) + log_constant() - std::log(kept());
}

}  // namespace winnow
