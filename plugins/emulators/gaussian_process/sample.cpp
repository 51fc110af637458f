#include "sample.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/outputs/scales.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::gp {

namespace {

/// The least gap between two finite values, if ties are common; else 0.
double step_between(std::vector<double> values) {
  std::ranges::sort(values);
  double step = HUGE_VAL;
  std::size_t ties = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    ties += values[i] == values[i - 1] ? 1 : 0;
    if (values[i] > values[i - 1]) step = std::min(step, values[i] - values[i - 1]);
  }
  return 5 * ties > values.size() && std::isfinite(step) ? step : 0;
}

double jackknife_log_variance(std::span<const double> values, const Replicates& site,
                              const Scale& scale) {
  // If all runs but one agree, the variance without that one is 0, and has no logarithm.
  constexpr double least_share_left = 0.1;
  if (site.count < least_telling_runs || !site.differ()) return std::nan("");
  const double degrees = site.count - 1;
  std::vector<double> logs;
  for (const double value : values) {
    const double share =
        site.count * square((scale.forward(value) - site.mean) / degrees) / site.variance;
    logs.push_back(std::log(std::max(1 - share, least_share_left)));
  }
  return square(degrees) / site.count * variance_of(logs);
}

}  // namespace

Sample Sample::of(const Sites& sites, const Matrix& outputs, std::size_t output, const Scale& scale,
                  bool noisy) {
  const std::vector<Replicates> collapsed = collapse(sites, outputs, output, scale);
  const std::vector<std::size_t> present = sites_with_values(collapsed);
  Sample sample{sites.points.select(present), elements_at(collapsed, present), scale};
  std::vector<double> means;
  std::vector<double> variances;
  Matrix counted(0, 1);  // without noise, a repeated run is no further observation
  for (const std::size_t site : present) {
    means.push_back(collapsed[site].mean);
    variances.push_back(collapsed[site].variance);
    const std::size_t first = counted.rows();
    for (const std::size_t row : sites.runs[site]) {
      if (!std::isfinite(outputs(row, output))) continue;
      counted.add_row(outputs.row(row).subspan(output, 1));
      if (!noisy) break;
    }
    if (noisy)
      sample.log_variance_errors.push_back(jackknife_log_variance(
          std::span(counted.values()).subspan(first), collapsed[site], scale));
  }
  if (means.empty()) return sample;
  sample.centre = mean_of(means);
  sample.spread = std::sqrt(variance_of(means) + mean_of(variances));
  if (sample.spread <= 1e-13 * std::abs(sample.centre)) {
    sample.spread = 0;  // constant, up to rounding
    return sample;
  }
  const double step = noisy ? step_between(counted.values()) : 0;
  for (Replicates& site : sample.runs) {
    const double own = scale.back(site.mean);
    const double next = scale.forward(scale.holds(own + step) ? own + step : own - step);
    sample.squared_steps.push_back(
        step > 0 && std::isfinite(next) ? square((next - site.mean) / sample.spread) : 0);
    site.mean = (site.mean - sample.centre) / sample.spread;
    site.variance /= square(sample.spread);
  }
  sample.log_jacobian = winnow::log_jacobian(scale, counted, 0) -
                        static_cast<double>(counted.rows()) * std::log(sample.spread);
  return sample;
}

Observations Sample::observations(const std::vector<double>& shape) const {
  Observations data{points, {}, {}};
  for (std::size_t i = 0; i < size(); ++i) {
    data.mean.push_back(runs[i].mean);
    data.noise.push_back(shape.empty() ? 0 : shape[i] / runs[i].count);
    if (shape.empty()) continue;
    data.replicate_degrees += runs[i].count - 1;
    data.replicate_squares += (runs[i].count - 1) * runs[i].variance / shape[i];
  }
  return data;
}

}  // namespace winnow::gp
