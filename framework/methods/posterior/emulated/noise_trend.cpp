#include "methods/posterior/emulated/noise_trend.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

constexpr int highest_power = 3;
constexpr std::size_t most_terms = 8;
/// A term is kept if it is this number of standard errors from 0.
constexpr double clear_errors = 3.5;

/// A gamma regression with a log link, by Fisher scoring.
VectorXd gamma_regression(const MatrixXd& basis, const ArrayXd& squares) {
  constexpr int steps = 12;
  const MatrixXd gram = basis.transpose() * basis;
  VectorXd coefficients = VectorXd::Unit(basis.cols(), 0) * std::log(squares.mean());
  for (int step = 0; step < steps; ++step) {
    const VectorXd scores = (squares * (-basis * coefficients).array().exp() - 1).min(20);
    coefficients += symmetric_solve(gram, basis.transpose() * scores);
  }
  return coefficients;
}

}  // namespace

double NoiseTrend::Term::at(std::span<const double> features) const {
  return std::pow(
      2 * (std::clamp(features[feature], lowest, highest) - lowest) / (highest - lowest) - 1,
      power);
}

NoiseTrend::NoiseTrend(const Matrix& features, std::span<const double> squares) {
  std::vector<Term> offered;
  for (std::size_t k = 0; k < features.columns(); ++k) {
    const auto [lowest, highest] = std::ranges::minmax(features.column(k));
    for (int power = 1; power <= highest_power && highest > lowest; ++power)
      offered.push_back({k, power, lowest, highest});
  }
  const ArrayXd seen = to_eigen(squares);
  MatrixXd columns(seen.size(), offered.size());
  for (Index c = 0; c < columns.cols(); ++c) {
    for (Index i = 0; i < columns.rows(); ++i) columns(i, c) = offered[c].at(features.row(i));
  }
  MatrixXd basis = MatrixXd::Ones(seen.size(), 1);
  VectorXd scores = seen / seen.mean() - 1;
  while (terms_.size() < most_terms && !offered.empty() && scores.allFinite()) {
    const MatrixXd fresh = columns - basis * least_squares(basis, columns);
    // The errors are a sandwich's, so that a few wild runs cannot make a term.
    const ArrayXd errors =
        (fresh.cwiseAbs2().transpose() * scores.cwiseAbs2()).array().sqrt() + 1e-6;
    Index best = 0;
    if (((fresh.transpose() * scores).array().abs() / errors).maxCoeff(&best) < clear_errors) break;
    terms_.push_back(offered[best]);
    basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
    basis.rightCols(1) = columns.col(best);
    const VectorXd coefficients = gamma_regression(basis, seen);
    coefficients_ = to_vector(coefficients);
    scores = seen * (-basis * coefficients).array().exp() - 1;
  }
}

double NoiseTrend::at(std::span<const double> features) const {
  double sum = coefficients_[0];
  for (std::size_t t = 0; t < terms_.size(); ++t)
    sum += coefficients_[t + 1] * terms_[t].at(features);
  return std::exp(sum);
}

}  // namespace winnow::posterior
