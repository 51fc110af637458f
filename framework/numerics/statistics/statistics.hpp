#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>
#include <winnow/random.hpp>

namespace winnow {

constexpr double square(double x) { return x * x; }

inline double squared_distance(std::span<const double> one, std::span<const double> other) {
  double sum = 0;
  for (std::size_t k = 0; k < one.size(); ++k) sum += square(one[k] - other[k]);
  return sum;
}

double sum_of(std::span<const double> values);
double mean_of(std::span<const double> values);
/// With n - 1 in the divisor; 0 for fewer than two values.
double variance_of(std::span<const double> values);
/// Linear between order statistics, as R's default. The values must not be NaN.
double quantile_of(std::vector<double> values, double probability);
/// The same for values in rising order, which is quicker when several quantiles are wanted.
double quantile_of_sorted(std::span<const double> sorted, double level);
/// The values that are neither NaN nor infinite, in their order.
std::vector<double> finite_values(std::vector<double> values);

/// The indices that put the keys in rising order; ties keep their order.
std::vector<std::size_t> order_of(std::span<const double> keys);
/// The first `most` of those, or all if there are fewer.
std::vector<std::size_t> indices_of_lowest(std::span<const double> keys, std::size_t most);
/// 0 ... count - 1.
std::vector<std::size_t> first_indices(std::size_t count);
/// The indices below `count` for which `test(index)` holds, in rising order.
template <class Test>
std::vector<std::size_t> indices_where(std::size_t count, const Test& test) {
  std::vector<std::size_t> indices;
  for (std::size_t index = 0; index < count; ++index) {
    if (test(index)) indices.push_back(index);
  }
  return indices;
}
/// `count` of the indices below `total`, drawn without replacement, in rising order.
std::vector<std::size_t> draw_indices(std::size_t total, std::size_t count, Random& random);

/// The values at these indices, in the order of the indices.
template <class Value>
std::vector<Value> elements_at(const std::vector<Value>& values,
                               std::span<const std::size_t> indices) {
  std::vector<Value> chosen;
  chosen.reserve(indices.size());
  for (const std::size_t index : indices) chosen.push_back(values[index]);
  return chosen;
}

double normal_cdf(double z);
/// Stays finite far into the lower tail.
double log_normal_cdf(double z);
/// The same to within 1e-9, from a table.
double quick_log_normal_cdf(double z);
double normal_quantile(double probability);
double chi_squared_quantile(double degrees, double probability);

/// For a sample variance S² of normal data with these degrees of freedom, log S² has this bias,
/// ψ(d/2) − log(d/2), and this variance, ψ′(d/2).
double log_variance_bias(double degrees);
double log_variance_variance(double degrees);

/// Wilson's 95% interval for a proportion.
std::pair<double, double> proportion_interval(double successes, double trials);

/// Weights in proportion to exp(log_weights), the largest being 1.
std::vector<double> weights_from_logs(std::span<const double> log_weights);
/// (Σw)² / Σw².
double effective_sample_size(std::span<const double> weights);
/// Systematic resampling: `count` indices in rising order.
std::vector<std::size_t> resample(std::span<const double> weights, std::size_t count,
                                  Random& random);

}  // namespace winnow
