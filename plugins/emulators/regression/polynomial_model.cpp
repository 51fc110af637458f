#include "polynomial_model.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/outputs/calibration.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::regression {

PolynomialModel PolynomialModel::fit(const Sites& sites, const Matrix& outputs, std::size_t output,
                                     const ScaleChoice& scale, StepwiseLimits limits,
                                     const Host& host) {
  PolynomialModel model{scale.scale, scale.reason};
  const std::vector<Replicates> all = collapse(sites, outputs, output, scale.scale);
  const std::vector<std::size_t> present = sites_with_values(all);
  const std::vector<Replicates> runs = elements_at(all, present);
  model.sites = sites.points.select(present);
  if (runs.size() < 3) return model;
  limits.terms = std::min(limits.terms, (runs.size() + 1) / 2);
  model.fit_noise(runs, host);
  model.fit_mean(runs, limits, host);
  return model;
}

/// Terms are chosen on the corrected log variances; Fisher scoring then makes the fit unbiased.
void PolynomialModel::fit_noise(const std::vector<Replicates>& runs, const Host& host) {
  Matrix points;
  std::vector<double> variances;
  std::vector<double> degrees;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (runs[i].count < 2) continue;
    points.add_row(sites.row(i));
    variances.push_back(runs[i].variance);
    degrees.push_back(runs[i].count - 1);
  }
  if (variances.empty() || mean_of(variances) == 0) return;
  const double floor = 1e-4 * mean_of(variances);
  std::vector<double> logs;
  std::vector<double> weights;
  for (std::size_t i = 0; i < variances.size(); ++i) {
    logs.push_back(std::log(variances[i] + floor) - log_variance_bias(degrees[i]));
    weights.push_back(1 / log_variance_variance(degrees[i]));
  }
  log_noise.terms = choose_terms(points, logs, weights, {2, 1 + variances.size() / 10}, host);
  const Matrix basis = term_values(points, log_noise.terms);
  LeastSquares fit(basis, logs, weights);
  for (int pass = 0; pass < 8; ++pass) {
    for (std::size_t i = 0; i < logs.size(); ++i) {
      const double ratio = (variances[i] + floor) * std::exp(-fit.fitted[i]);
      logs[i] = fit.fitted[i] + (ratio < 10 ? ratio - 1 : 9 + std::log(ratio / 10));
    }
    fit = LeastSquares(basis, logs, degrees);
  }
  log_noise.coefficients = fit.coefficients;
  least_log_noise = std::ranges::min(fit.fitted);
  most_log_noise = std::ranges::max(fit.fitted);
}

void PolynomialModel::fit_mean(const std::vector<Replicates>& runs, StepwiseLimits limits,
                               const Host& host) {
  const std::vector<double> noise = noise_at(sites);
  std::vector<double> means;
  means.reserve(runs.size());
  for (const Replicates& site : runs) means.push_back(site.mean);
  const double spread = variance_of(means) + square(1e-13 * mean_of(means)) + 1e-200;
  misfit = spread;
  std::vector<double> weights(runs.size());
  for (int pass = 0; pass < 3; ++pass) {
    for (std::size_t i = 0; i < runs.size(); ++i)
      weights[i] = 1 / (misfit + noise[i] / runs[i].count);
    if (pass < 2) {
      std::vector<double> relative = weights;
      std::vector<double> standard = means;
      for (double& weight : relative) weight /= weights[0];
      for (double& value : standard) value /= std::sqrt(spread);
      mean.terms = choose_terms(sites, standard, relative, limits, host);
    }
    const LeastSquares fit(term_values(sites, mean.terms), means, weights);
    mean.coefficients = fit.coefficients;
    coefficient_covariance = fit.covariance;
    left_out_mean.clear();
    left_out_variance.clear();
    std::vector<HeldOut> residuals;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const double free = 1 - fit.leverage[i];
      const double residual = means[i] - fit.fitted[i];
      left_out_mean.push_back(means[i] - residual / free);
      left_out_variance.push_back(misfit + fit.leverage[i] / free / weights[i]);
      residuals.push_back({residual / std::sqrt(free), 1e-10 * spread, noise[i] / runs[i].count});
    }
    if (pass < 2) misfit = 1e-10 * spread * covering_factor(residuals, 1e-8, 0.05);
  }
}

std::vector<double> PolynomialModel::noise_at(const Matrix& points) const {
  if (log_noise.terms.empty()) return std::vector<double>(points.rows());
  std::vector<double> noise = combine(term_values(points, log_noise.terms), log_noise.coefficients);
  for (double& value : noise) value = std::exp(std::clamp(value, least_log_noise, most_log_noise));
  return noise;
}

void PolynomialModel::predict(const Matrix& points, bool with_variance, std::size_t column,
                              Prediction& prediction) const {
  if (mean.terms.empty()) return;
  const Matrix basis = term_values(points, mean.terms);
  const std::vector<double> means = combine(basis, mean.coefficients);
  for (std::size_t i = 0; i < means.size(); ++i) prediction.mean(i, column) = means[i];
  if (!with_variance) return;
  const std::vector<double> variances = combined_variance(basis, coefficient_covariance);
  const std::vector<double> noise = noise_at(points);
  for (std::size_t i = 0; i < means.size(); ++i) {
    prediction.variance(i, column) = misfit + variances[i];
    prediction.noise(i, column) = noise[i];
  }
}

void PolynomialModel::cross_validate(const Matrix& points, std::size_t column,
                                     Prediction& prediction) const {
  predict(points, true, column, prediction);
  const std::vector<std::size_t> rows = find_rows(points, sites);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i] >= left_out_mean.size()) continue;
    prediction.mean(i, column) = left_out_mean[rows[i]];
    prediction.variance(i, column) = left_out_variance[rows[i]];
  }
}

Matrix PolynomialModel::covariance(const Matrix& points) const {
  Matrix result = combined_covariance(term_values(points, mean.terms), coefficient_covariance);
  for (std::size_t i = 0; i < result.rows(); ++i) result(i, i) += misfit;
  return result;
}

void PolynomialModel::describe(const Notes& notes, std::size_t inputs) const {
  notes.text("transform", scale.name());
  notes.text("transform_reason", scale_reason);
  notes.text("noise", log_noise.terms.empty()       ? "none"
                      : log_noise.terms.size() == 1 ? "constant"
                                                    : "varying");
  std::vector<double> active(inputs);
  std::string formula = "1";
  for (const Term& term : mean.terms) {
    for (std::size_t i = 0; i < term.size(); ++i) {
      active[term[i]] = 1;
      formula += (i == 0 ? " + x" : "*x") + std::to_string(term[i] + 1);
    }
  }
  notes.text("terms", formula);
  notes.numbers("active_inputs", active);
  notes.text("active_inputs_reason", "they are in terms that the stepwise search kept");
}

void PolynomialModel::save(Writer& writer) const {
  save_scale(scale, writer);
  writer.put(scale_reason);
  for (const Polynomial* polynomial : {&mean, &log_noise}) {
    writer.put(polynomial->coefficients);
    for (const Term& term : polynomial->terms) writer.put(term);
  }
  writer.put(coefficient_covariance);
  for (const double value : {misfit, least_log_noise, most_log_noise}) writer.put(value);
}

PolynomialModel PolynomialModel::load(Reader& reader) {
  PolynomialModel model{load_scale(reader), reader.text()};
  for (Polynomial* polynomial : {&model.mean, &model.log_noise}) {
    polynomial->coefficients = reader.vector<double>();
    polynomial->terms.resize(polynomial->coefficients.size());
    for (Term& term : polynomial->terms) term = reader.vector<std::uint64_t>();
  }
  model.coefficient_covariance = reader.matrix();
  for (double* value : {&model.misfit, &model.least_log_noise, &model.most_log_noise}) {
    *value = reader.get<double>();
  }
  return model;
}

}  // namespace winnow::regression
