#include "process.hpp"

#include <cmath>

#include "posterior.hpp"
#include "triangular.hpp"

namespace winnow::gp {
namespace {

/// The columns whose squares are taken from, and added to, the prior variance.
std::pair<MatrixXd, MatrixXd> variance_parts(const Posterior& posterior,
                                             const MatrixXd& correlation, const MatrixXd& basis) {
  MatrixXd explained = lower_times(posterior.whitener, correlation);
  MatrixXd added = posterior.from_basis * basis.transpose();
  added.noalias() += posterior.from_features * explained;
  return {std::move(explained), std::move(added)};
}

}  // namespace

Process::Process(Observations data, Hyperparameters hyper)
    : data_(std::move(data)), hyper_(std::move(hyper)) {
  const bool projected = hyper_.support > 0 && hyper_.support < data_.size();
  posterior_ = std::make_shared<Posterior>(projected ? projected_posterior(data_, hyper_)
                                                     : exact_posterior(data_, hyper_));
  const ArrayXd noise = std::exp(hyper_.log_noise) * to_eigen(data_.noise);
  left_out_ = {to_vector(to_eigen(data_.mean).array() - posterior_->left_out_error),
               to_vector((posterior_->left_out_variance - noise)
                             .max(std::exp(hyper_.log_variance + hyper_.log_nugget)))};
}

std::size_t Process::anchors() const { return posterior_->anchors.rows(); }

Estimates Process::predict(const Matrix& points, bool with_variance) const {
  const MatrixXd x = to_eigen(points);
  const MatrixXd correlation =
      correlations(posterior_->anchors, scaled_coordinates(x, hyper_), hyper_.kernel);
  const MatrixXd basis = trend_basis(x, hyper_);
  Estimates result{
      to_vector(basis * posterior_->trend + correlation.transpose() * posterior_->weights), {}};
  if (!with_variance) return result;

  const auto [explained, added] = variance_parts(*posterior_, correlation, basis);
  const double variance = std::exp(hyper_.log_variance);
  const ArrayXd smooth =
      variance - (explained.colwise().squaredNorm() - added.colwise().squaredNorm()).array();
  result.variance = to_vector(smooth.max(0) + variance * std::exp(hyper_.log_nugget));
  return result;
}

Matrix Process::covariance(const Matrix& points) const {
  const MatrixXd x = to_eigen(points);
  const MatrixXd z = scaled_coordinates(x, hyper_);
  const auto [explained, added] = variance_parts(
      *posterior_, correlations(posterior_->anchors, z, hyper_.kernel), trend_basis(x, hyper_));
  const double variance = std::exp(hyper_.log_variance);
  MatrixXd result = variance * correlations(z, z, hyper_.kernel);
  result.noalias() -= explained.transpose() * explained;
  result.noalias() += added.transpose() * added;
  result.diagonal() = result.diagonal().array().max(0) + variance * std::exp(hyper_.log_nugget);
  return to_table(result);
}

Estimates Process::trend() const {
  return {to_vector(posterior_->trend),
          to_vector(posterior_->from_basis.colwise().squaredNorm().transpose())};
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
