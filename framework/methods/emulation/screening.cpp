#include "methods/emulation/screening.hpp"

#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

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

Json rank_inputs(const Problem& problem, const Matrix& points, const std::vector<double>& values,
                 const Json& lengths) {
  const std::vector<std::string> names = names_of(problem.space.varied());
  const std::vector<double> coefficients = linear_coefficients(points, values);
  std::vector<double> keys = coefficients;
  for (double& key : keys) key = -std::abs(key);
  Json ranked{{"linear_coefficients", Json::object()}};
  for (const std::size_t k : order_of(keys))
    ranked["linear_coefficients"][names[k]] = coefficients[k];
  if (lengths.size() != names.size()) return ranked;
  keys =
      lengths.is_array() ? lengths.get<std::vector<double>>() : std::vector{lengths.get<double>()};
  for (const std::size_t k : order_of(keys)) ranked["length_scales"][names[k]] = keys[k];
  return ranked;
}

}  // namespace

Json screen(const Problem& problem, const Survey& survey, const Json& notes) {
  Json screening = Json::object();
  const std::vector<std::string> outputs = problem.emulated_names();
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    if (std::isnan(survey.beliefs.mean(0, j))) continue;
    const Json about = notes.value(outputs[j], Json::object());
    screening[outputs[j]]["mean"] =
        rank_inputs(problem, survey.points, survey.beliefs.mean.column(j),
                    about.value("length_scales", Json()));
    std::vector<double> logs = survey.beliefs.noise.column(j);
    const double floor = 1e-9 * mean_of(logs);
    if (!(floor > 0)) continue;
    for (double& value : logs) value = std::log(value + floor);
    screening[outputs[j]]["variance"] =
        rank_inputs(problem, survey.points, logs, about.value("noise_length_scales", Json()));
  }
  return screening;
}

}  // namespace winnow::emulation
