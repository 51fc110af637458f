#include <cmath>
#include <stdexcept>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/algebra/triangular.hpp"
#include "numerics/statistics/statistics.hpp"
#include "posterior.hpp"

namespace winnow::gp {
namespace {

constexpr Index batch = 512;  // observations at a time, so that memory does not grow with n
constexpr double least_share = 1e-10;  // of the variance; less than this is rounding error

struct Support {
  MatrixXd coordinates;
  MatrixXd factor;  ///< of their correlations
};

/// Pivoted Cholesky: each support point is the candidate that those before it explain least (Burt
/// et al. 2020). It stops early once no more than the share `enough` is unexplained anywhere.
Support choose_support(const MatrixXd& all, const Hyperparameters& hyper, double enough) {
  const auto total = static_cast<std::size_t>(all.rows());
  Random random(total);
  const MatrixXd candidates =
      all(draw_indices(total, 2 * hyper.support + 500, random), Eigen::indexing::all);
  const auto column_at = [&](Index j) {
    return correlations(candidates, candidates.row(j), hyper.kernel);
  };
  PivotedCholesky factor(ArrayXd::Ones(candidates.rows()), column_at, index_of(hyper.support),
                         enough);
  return {candidates(factor.pivots, Eigen::indexing::all), std::move(factor.lower)};
}

/// The observations as a linear regression on ψ = (φ, h), in which φ's coefficients are N(0, 1).
struct SupportRegression {
  const Observations& data;
  const Hyperparameters& hyper;
  MatrixXd coordinates, basis;
  ArrayXd noise;

  struct PointBlock {
    MatrixXd features;  ///< a column per observation, divided by `sd`
    ArrayXd sd;
    VectorXd values;  ///< divided by `sd`
  };

  template <class Visit>
  void each_batch(const ProcessPosterior& posterior, const Visit& visit) const {
    const double variance = std::exp(hyper.log_variance);
    const double nugget = variance * std::max(std::exp(hyper.log_nugget), least_share);
    for (Index first = 0; first < basis.rows(); first += batch) {
      const Index count = std::min(batch, basis.rows() - first);
      const MatrixXd white = lower_times(
          posterior.whitener,
          correlations(posterior.anchors, coordinates.middleRows(first, count), hyper.kernel));
      const ArrayXd unexplained = (variance - white.colwise().squaredNorm().array()).max(0);
      PointBlock part{MatrixXd(white.rows() + basis.cols(), count),
                      (unexplained + nugget + noise.segment(first, count)).sqrt(),
                      {}};
      part.features << white, basis.middleRows(first, count).transpose();
      part.features.array().rowwise() /= part.sd.transpose();
      part.values = to_eigen(std::span(data.mean).subspan(first, count)).array() / part.sd;
      visit(first, part);
    }
  }
};

}  // namespace

ProcessPosterior projected_posterior(const Observations& data, const Hyperparameters& hyper) {
  const MatrixXd points = to_eigen(data.points);
  const SupportRegression regression{data, hyper, scaled_coordinates(points, hyper),
                                     trend_basis(points, hyper),
                                     std::exp(hyper.log_noise) * to_eigen(data.noise)};
  const double variance = std::exp(hyper.log_variance);
  const double usual_noise =
      quantile_of(to_vector(regression.noise), 0.25) / variance + std::exp(hyper.log_nugget);
  Support support = choose_support(regression.coordinates, hyper,
                                   std::clamp(1e-3 * usual_noise, least_share, 1e-3));
  invert_lower(support.factor);
  ProcessPosterior posterior;
  posterior.anchors = std::move(support.coordinates);
  posterior.whitener = std::sqrt(variance) * support.factor;

  const Index anchors = posterior.anchors.rows();
  const Index terms = regression.basis.cols();
  MatrixXd precision = MatrixXd::Zero(anchors + terms, anchors + terms);
  VectorXd moments = VectorXd::Zero(anchors + terms);
  regression.each_batch(posterior, [&](Index /*first*/, const SupportRegression::PointBlock& part) {
    precision.selfadjointView<Eigen::Lower>().rankUpdate(part.features);
    moments.noalias() += part.features * part.values;
  });
  precision.diagonal().head(anchors).array() += 1;
  MatrixXd factor = precision;
  for (double jitter = 1e-14; !factorise(factor); jitter *= 10) {
    if (jitter > 1e-3) throw std::runtime_error("the covariance is singular");
    factor = precision;
    factor.diagonal() *= 1 + jitter;
  }
  const VectorXd coefficients = upper_solve(factor, lower_solve(factor, moments));
  invert_lower(factor);

  posterior.from_features = factor.leftCols(anchors);
  posterior.from_basis = factor.rightCols(terms);
  posterior.weights = posterior.whitener.transpose() * coefficients.head(anchors);
  posterior.trend = coefficients.tail(terms);

  posterior.left_out_error.resize(points.rows());
  posterior.left_out_variance.resize(points.rows());
  regression.each_batch(posterior, [&](Index first, const SupportRegression::PointBlock& part) {
    const ArrayXd free =
        (1 - lower_times(factor, part.features).colwise().squaredNorm().array()).max(1e-9);
    const ArrayXd residual = part.values - part.features.transpose() * coefficients;
    posterior.left_out_error.segment(first, free.size()) = part.sd * residual / free;
    posterior.left_out_variance.segment(first, free.size()) = part.sd.square() / free;
  });
  return posterior;
}

}  // namespace winnow::gp
