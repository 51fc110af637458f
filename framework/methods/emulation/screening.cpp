#include "methods/emulation/screening.hpp"

#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::emulation {
namespace {

std::vector<double> linear_coefficients(const Matrix& points, const std::vector<double>& values) {
  const std::size_t dimension = points.columns();
  Matrix both(points.rows(), dimension + 1);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    std::ranges::copy(points.row(i), both.row(i).begin());
    both(i, dimension) = values[i];
  }
  // The last row of the joint covariance's Cholesky factor is Lᵀβ.
  Matrix factor = covariance_of(both);
  cholesky_in_place(factor);
  std::vector<double> coefficients(dimension);
  for (std::size_t k = dimension; k-- > 0;) {
    coefficients[k] = factor(dimension, k);
    for (std::size_t later = k + 1; later < dimension; ++later)
      coefficients[k] -= factor(later, k) * coefficients[later];
    coefficients[k] /= factor(k, k);
  }
  return coefficients;
}

InputRanking rank_inputs(const Problem& problem, const Matrix& points,
                         const std::vector<double>& values, const std::vector<double>& lengths) {
  const std::vector<std::string> names = names_of(problem.space.varied());
  const std::vector<double> coefficients = linear_coefficients(points, values);
  std::vector<double> keys = coefficients;
  for (double& key : keys) key = -std::abs(key);
  InputRanking ranked;
  for (const std::size_t k : order_of(keys))
    ranked.linear_coefficients.emplace_back(names[k], coefficients[k]);
  if (lengths.size() != names.size()) return ranked;
  ByName<double>& by_length = ranked.length_scales.emplace();
  for (const std::size_t k : order_of(lengths)) by_length.emplace_back(names[k], lengths[k]);
  return ranked;
}

}  // namespace

ByName<OutputScreening> screen(const Problem& problem, const PriorSample& sample,
                               const ByName<PluginNotes>& notes) {
  ByName<OutputScreening> screening;
  const std::vector<std::string> outputs = problem.emulated_names();
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    if (std::isnan(sample.predictions.mean(0, j))) continue;
    const PluginNotes about = notes_on(outputs[j], notes);
    OutputScreening& one = screening.emplace_back(outputs[j], OutputScreening()).second;
    one.mean = rank_inputs(problem, sample.points, sample.predictions.mean.column(j),
                           about.numbers("length_scales"));
    std::vector<double> logs = sample.predictions.noise.column(j);
    const double floor = 1e-9 * mean_of(logs);
    if (!(floor > 0)) continue;
    for (double& value : logs) value = std::log(value + floor);
    one.variance = rank_inputs(problem, sample.points, logs, about.numbers("noise_length_scales"));
  }
  return screening;
}

}  // namespace winnow::emulation
