#pragma once

#include <string>
#include <winnow/emulator.hpp>

#include "numerics/outputs/replicates.hpp"
#include "numerics/outputs/scales.hpp"
#include "stepwise.hpp"

namespace winnow::regression {

struct Polynomial {
  std::vector<Term> terms{};  ///< none if there is no such polynomial
  std::vector<double> coefficients{};
};

/// One output: a polynomial for its mean, and another for the log of its noise variance. What the
/// first leaves unexplained beyond the noise is the misfit, which counts as uncertainty about the
/// mean. Without replicates all of the residual does.
struct PolynomialModel {
  Scale scale{};
  std::string scale_reason{};
  Polynomial mean{}, log_noise{};
  Matrix coefficient_covariance{};
  double misfit = 0;
  double least_log_noise = 0, most_log_noise = 0;  ///< a polynomial is not trusted beyond its data

  /// For cross-validation; not saved.
  Matrix sites{};
  std::vector<double> left_out_mean{}, left_out_variance{};

  static PolynomialModel fit(const Sites& sites, const Matrix& outputs, std::size_t output,
                             const ScaleChoice& scale, StepwiseLimits limits, const Host& host);

  void predict(const Matrix& points, bool with_variance, std::size_t column,
               Prediction& prediction) const;
  void cross_validate(const Matrix& points, std::size_t column, Prediction& prediction) const;
  Matrix covariance(const Matrix& points) const;
  void describe(const Notes& notes, std::size_t inputs) const;
  void save(Writer& writer) const;
  static PolynomialModel load(Reader& reader);

 private:
  std::vector<double> noise_at(const Matrix& points) const;
  void fit_noise(const std::vector<Replicates>& runs, const Host& host);
  void fit_mean(const std::vector<Replicates>& runs, StepwiseLimits limits, const Host& host);
};

}  // namespace winnow::regression
