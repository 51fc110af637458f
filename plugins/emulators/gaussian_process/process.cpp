#include "process.hpp"

#include <cmath>
#include <mutex>
#include <optional>

#include "numerics/algebra/triangular.hpp"
#include "posterior.hpp"
#include "predictor.hpp"

namespace winnow::gp {

/// A column per point. Its variance is the prior variance − |explained|² + |added|².
struct FittedProcess::Features {
  MatrixXd coordinates, explained, added;
};

/// The predictor is made on first use, because most processes made while fitting never predict.
struct FittedProcess::LazyPredictor {
  std::once_flag made;
  std::optional<Predictor> value;
};

FittedProcess::FittedProcess(Observations data, Hyperparameters hyper)
    : data_(std::move(data)), hyper_(std::move(hyper)) {
  const bool projected = hyper_.support > 0 && hyper_.support < data_.size();
  posterior_ = std::make_shared<ProcessPosterior>(projected ? projected_posterior(data_, hyper_)
                                                            : exact_posterior(data_, hyper_));
  predictor_ = std::make_shared<LazyPredictor>();
  const ArrayXd noise = std::exp(hyper_.log_noise) * to_eigen(data_.noise);
  left_out_ = {to_vector(to_eigen(data_.mean).array() - posterior_->left_out_error),
               to_vector((posterior_->left_out_variance - noise)
                             .max(std::exp(hyper_.log_variance + hyper_.log_nugget)))};
}

std::size_t FittedProcess::anchors() const { return posterior_->anchors.rows(); }

Estimates FittedProcess::predict(const Matrix& points, bool with_variance) const {
  std::call_once(predictor_->made,
                 [&] { predictor_->value.emplace(*posterior_, hyper_, data_.points); });
  return predictor_->value.value().predict(points, with_variance);
}

FittedProcess::Features FittedProcess::features(const Matrix& points) const {
  const MatrixXd x = to_eigen(points);
  Features result{scaled_coordinates(x, hyper_), {}, {}};
  result.explained = lower_times(
      posterior_->whitener, correlations(posterior_->anchors, result.coordinates, hyper_.kernel));
  result.added = posterior_->from_basis * trend_basis(x, hyper_).transpose();
  result.added.noalias() += posterior_->from_features * result.explained;
  return result;
}

// With C⁻¹ = WᵀW and the whitener σ²W, the weights are λ = Wᵀ(φ − from_featuresᵀ × added).
Matrix FittedProcess::left_out_shifts(const Matrix& points) const {
  if (anchors() < data_.size()) return {points.rows(), data_.size(), std::nan("")};
  const auto [z, explained, added] = features(points);
  const MatrixXd weights = posterior_->whitener.triangularView<Eigen::Lower>().transpose() *
                           (explained - posterior_->from_features.transpose() * added);
  const VectorXd errors = -std::exp(-hyper_.log_variance) * posterior_->left_out_error;
  return to_table(weights.transpose() * errors.asDiagonal());
}

Matrix FittedProcess::covariance(const Matrix& points) const {
  const auto [z, explained, added] = features(points);
  const double variance = std::exp(hyper_.log_variance);
  MatrixXd result = variance * correlations(z, z, hyper_.kernel);
  result.noalias() -= explained.transpose() * explained;
  result.noalias() += added.transpose() * added;
  result.diagonal() = result.diagonal().array().max(0) + variance * std::exp(hyper_.log_nugget);
  return to_table(result);
}

void FittedProcess::save(Writer& writer) const {
  data_.save(writer);
  hyper_.save(writer);
}

FittedProcess FittedProcess::load(Reader& reader) {
  Observations data = Observations::load(reader);
  Hyperparameters hyper = Hyperparameters::load(reader, data.points.columns());
  return {std::move(data), std::move(hyper)};
}

}  // namespace winnow::gp
