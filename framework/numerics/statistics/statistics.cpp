#include "numerics/statistics/statistics.hpp"

#include <algorithm>
#include <boost/math/interpolators/cubic_hermite.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

namespace winnow {
namespace {

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

}  // namespace

double sum_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

double mean_of(std::span<const double> values) {
  return sum_of(values) / static_cast<double>(values.size());
}

double variance_of(std::span<const double> values) {
  if (values.size() < 2) return 0;
  const double mean = mean_of(values);
  double sum = 0;
  for (const double value : values) sum += square(value - mean);
  return sum / static_cast<double>(values.size() - 1);
}

double quantile_of_sorted(std::span<const double> sorted, double level) {
  const double place = std::clamp(level, 0.0, 1.0) * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   place - static_cast<double>(below));
}

double quantile_of(std::vector<double> values, double probability) {
  if (values.empty()) return std::nan("");
  const double place = probability * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::nth_element(values.begin(), below, values.end());
  const double part = place - std::floor(place);
  if (part == 0) return *below;
  const double above = *std::min_element(below + 1, values.end());
  return above == *below ? above : *below + part * (above - *below);
}

std::vector<double> finite_values(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  return values;
}

std::vector<std::size_t> first_indices(std::size_t count) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

std::vector<std::size_t> order_of(std::span<const double> keys) {
  std::vector<std::size_t> order = first_indices(keys.size());
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return keys[a] < keys[b]; });
  return order;
}

std::vector<std::size_t> indices_of_lowest(std::span<const double> keys, std::size_t most) {
  std::vector<std::size_t> order = order_of(keys);
  order.resize(std::min(most, order.size()));
  return order;
}

std::vector<std::size_t> draw_indices(std::size_t total, std::size_t count, Random& random) {
  std::vector<std::size_t> indices = first_indices(total);
  if (count >= total) return indices;
  random.shuffle(indices);
  indices.resize(count);
  std::sort(indices.begin(), indices.end());
  return indices;
}

double normal_cdf(double z) { return 0.5 * std::erfc(-z / std::numbers::sqrt2); }

double log_normal_cdf(double z) {
  if (z > -30) return std::log(normal_cdf(z));
  return -0.5 * z * z - std::log(-z) - 0.5 * std::log(2 * std::numbers::pi);
}

double quick_log_normal_cdf(double z) {
  constexpr double lowest = -10, highest = 6, step = 1.0 / 32;
  static const auto curve = [] {
    std::vector<std::array<double, 2>> knots;
    for (int k = 0; lowest + k * step <= highest; ++k) {
      const double at = lowest + k * step;
      const double value = log_normal_cdf(at);
      knots.push_back({value, std::exp(-at * at / 2 - value) / std::sqrt(2 * std::numbers::pi)});
    }
    return boost::math::interpolators::cardinal_cubic_hermite_aos<decltype(knots)>(std::move(knots),
                                                                                   lowest, step);
  }();
  return z > lowest && z < highest ? curve(z) : log_normal_cdf(z);
}

double normal_quantile(double probability) {
  const double inside = std::clamp(probability, 1e-300, 1 - 1e-16);
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * inside, InDoubles());
}

double chi_squared_quantile(double degrees, double probability) {
  return 2 * boost::math::gamma_p_inv(degrees / 2, probability, InDoubles());
}

double log_variance_bias(double degrees) {
  return boost::math::digamma(degrees / 2, InDoubles()) - std::log(degrees / 2);
}

double log_variance_variance(double degrees) {
  return boost::math::trigamma(degrees / 2, InDoubles());
}

std::pair<double, double> proportion_interval(double successes, double trials) {
  constexpr double z = 1.959963984540054;
  const double centre = (successes + z * z / 2) / (trials + z * z);
  const double half =
      z / (trials + z * z) * std::sqrt(successes * (trials - successes) / trials + z * z / 4);
  return {successes == 0 ? 0 : centre - half, successes == trials ? 1 : centre + half};
}

std::vector<double> weights_from_logs(std::span<const double> log_weights) {
  const double largest = *std::max_element(log_weights.begin(), log_weights.end());
  std::vector<double> weights;
  weights.reserve(log_weights.size());
  for (const double value : log_weights) {
    weights.push_back(std::isfinite(largest) ? std::exp(value - largest) : 0);
  }
  return weights;
}

double effective_sample_size(std::span<const double> weights) {
  const double squares = std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
  return squares > 0 ? square(sum_of(weights)) / squares : 0;
}

std::vector<std::size_t> resample(std::span<const double> weights, std::size_t count,
                                  Random& random) {
  const double step = sum_of(weights) / static_cast<double>(count);
  const double offset = random.uniform();
  std::vector<std::size_t> chosen;
  double reached = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    reached += weights[i];
    while (chosen.size() < count &&
           (static_cast<double>(chosen.size()) + offset) * step < reached) {
      chosen.push_back(i);
    }
  }
  if (!chosen.empty()) chosen.resize(count, chosen.back());  // rounding may leave one short
  return chosen;
}

}  // namespace winnow
