#include "process.hpp"

#include <cmath>
#include <numbers>
#include <stdexcept>

#include "conditioned.hpp"
#include "triangular.hpp"

namespace winnow::gp {

struct Process::Algebra {
  MatrixXd coordinates;
  MatrixXd inverse_factor;  ///< σ²L⁻¹
  MatrixXd white_basis;
  MatrixXd basis_factor;
  VectorXd weights;  ///< σ²C⁻¹(y − Hβ)
  VectorXd trend;    ///< β

  /// The columns whose squares are taken from, and added to, the prior variance.
  std::pair<MatrixXd, MatrixXd> variance_parts(const MatrixXd& correlation,
                                               const MatrixXd& basis) const {
    MatrixXd explained = lower_times(inverse_factor, correlation);
    MatrixXd from_trend = lower_solve(basis_factor, basis.transpose());
    from_trend.noalias() -= white_basis.transpose() * explained;
    return {std::move(explained), std::move(from_trend)};
  }
};

Process::Process(Observations data, Hyperparameters hyper)
    : data_(std::move(data)), hyper_(std::move(hyper)) {
  Conditioned state;
  while (!state.compute(data_, hyper_)) {
    hyper_.log_nugget += std::numbers::ln10;
    if (!(hyper_.log_nugget < 10)) throw std::runtime_error("the covariance is singular");
  }
  const double variance = std::exp(hyper_.log_variance);
  const VectorXd weights =
      state.factor.triangularView<Eigen::Lower>().transpose().solve(state.white_residual);
  const VectorXd trend =
      state.basis_factor.triangularView<Eigen::Lower>().transpose().solve(state.white_trend);
  MatrixXd& inverse = state.factor;
  invert_lower(inverse);
  inverse.triangularView<Eigen::StrictlyUpper>().setZero();

  const ArrayXd precision = (inverse.colwise().squaredNorm() -
                             (state.white_basis.transpose() * inverse).colwise().squaredNorm())
                                .array()
                                .max(1e-12);
  const ArrayXd noise = std::exp(hyper_.log_noise) * to_eigen(data_.noise);
  left_out_ = {to_vector(to_eigen(data_.mean).array() - weights.array() / precision),
               to_vector((1 / precision - noise).max(variance * std::exp(hyper_.log_nugget)))};

  inverse *= variance;
  algebra_ = std::make_shared<Algebra>(
      Algebra{std::move(state.coordinates), std::move(inverse), std::move(state.white_basis),
              std::move(state.basis_factor), variance * weights, trend});
}

Estimates Process::predict(const Matrix& points, bool with_variance) const {
  const MatrixXd x = to_eigen(points);
  const MatrixXd correlation =
      correlations(algebra_->coordinates, scaled_coordinates(x, hyper_), hyper_.kernel);
  const MatrixXd basis = trend_basis(x, hyper_);
  Estimates result{to_vector(basis * algebra_->trend + correlation.transpose() * algebra_->weights),
                   {}};
  if (!with_variance) return result;

  const auto [explained, from_trend] = algebra_->variance_parts(correlation, basis);
  const double variance = std::exp(hyper_.log_variance);
  const ArrayXd smooth =
      variance - (explained.colwise().squaredNorm() - from_trend.colwise().squaredNorm()).array();
  result.variance = to_vector(smooth.max(0) + variance * std::exp(hyper_.log_nugget));
  return result;
}

Matrix Process::covariance(const Matrix& points) const {
  const MatrixXd x = to_eigen(points);
  const MatrixXd z = scaled_coordinates(x, hyper_);
  const auto [explained, from_trend] = algebra_->variance_parts(
      correlations(algebra_->coordinates, z, hyper_.kernel), trend_basis(x, hyper_));
  const double variance = std::exp(hyper_.log_variance);
  MatrixXd result = variance * correlations(z, z, hyper_.kernel);
  result.noalias() -= explained.transpose() * explained;
  result.noalias() += from_trend.transpose() * from_trend;
  result.diagonal() = result.diagonal().array().max(0) + variance * std::exp(hyper_.log_nugget);
  return to_table(result);
}

Estimates Process::trend() const {
  const Index terms = algebra_->trend.size();
  const MatrixXd inverse = lower_solve(algebra_->basis_factor, MatrixXd::Identity(terms, terms));
  return {to_vector(algebra_->trend), to_vector(inverse.colwise().squaredNorm().transpose())};
}

void Process::save(Writer& writer) const {
  data_.save(writer);
  hyper_.save(writer);
}

Process Process::load(Reader& reader) {
  Observations data = Observations::load(reader);
  Hyperparameters hyper = Hyperparameters::load(reader, data.points.columns());
  return {std::move(data), std::move(hyper)};
}

}  // namespace winnow::gp
