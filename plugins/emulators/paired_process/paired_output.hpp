#pragma once

#include <winnow/emulator.hpp>

#include "numerics/algebra/eigen.hpp"

namespace winnow::paired_process {

/// One output as a Gaussian process under common random numbers (Pearce, Poloczek and Branke 2022).
/// The run at x in group g gives
///
///     y = f(x) + a_g + h(x) (b_g(x) + e),
///
/// where f is the mean that is wanted, a_g a level and b_g a curve that the group's runs share, and
/// e the run's own noise. Both f and b_g have a Matérn 5/2 kernel. log h is quadratic in each
/// input.
class PairedOutput {
 public:
  PairedOutput() = default;
  /// Runs with no value are left out. `before` may be null; its hyperparameters are a start.
  PairedOutput(const Training& training, std::size_t output, const PairedOutput* before);
  explicit PairedOutput(Reader& reader);
  void save(Writer& writer) const;

  void predict(const Query& query, std::size_t output, Prediction& prediction) const;
  MatrixXd covariance(const Matrix& points) const;

  /// Minus the log of the hyperparameters' posterior density, and its gradient.
  double loss(std::span<const double> parameters, std::span<double> gradient) const;
  const std::vector<double>& parameters() const { return parameters_; }

 private:
  struct Covariances;
  Covariances covariances_at(std::span<const double> parameters) const;
  std::vector<double> first_guess(double length) const;
  void condition();
  /// The prior covariance of f between two sets of points.
  MatrixXd of_mean(const MatrixXd& one, const MatrixXd& other) const;

  MatrixXd points_;
  VectorXd values_;  ///< less `centre_`, over `spread_`
  std::vector<std::uint64_t> groups_;
  double centre_ = 0, spread_ = 0;
  std::vector<double> parameters_;
  MatrixXd whitener_;  ///< the inverse of the covariance's Cholesky factor
  VectorXd weights_;
};

}  // namespace winnow::paired_process
