#include "synthetic.hpp"

#include <boost/math/special_functions/gamma.hpp>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/algebra/principal_axes.hpp"
#include "tuning.hpp"

namespace densities {
namespace {

MatrixXd second_moments(const MatrixXd& rows) {
  return rows.transpose() * rows / static_cast<double>(rows.rows());
}

/// How far to shrink correlations toward none, by how each half of the rows predicts the other.
double best_shrinkage(const MatrixXd& standard) {
  const Index half = standard.rows() / 2;
  const std::array<MatrixXd, 2> halves{second_moments(standard.topRows(half)),
                                       second_moments(standard.bottomRows(half))};
  std::array<double, tuning::shrinkages.size()> losses{};
  for (std::size_t one = 0; one < 2; ++one) {
    const auto solver = winnow::Spectrum::of(halves.at(one));
    const MatrixXd turned = halves.at(1 - one) * solver.vectors;
    const Eigen::ArrayXd other = turned.cwiseProduct(solver.vectors).colwise().sum();
    for (std::size_t s = 0; s < losses.size(); ++s) {
      const double share = tuning::shrinkages.at(s);
      const Eigen::ArrayXd variances = (1 - share) * solver.values.array().max(0) + share + 1e-9;
      losses.at(s) += (other / variances + variances.log()).sum();
    }
  }
  // The whole has twice the rows of a half, so it needs about half the odds.
  const double share = tuning::shrinkages.at(std::ranges::min_element(losses) - losses.begin());
  return share / (2 - share);
}

/// The upper triangle W for which residuals × W has no correlations, and the weight that one row
/// has in that estimate.
std::pair<MatrixXd, double> whitening_of(const MatrixXd& residuals) {
  const VectorXd inverse_sds = (residuals.cwiseAbs2().colwise().mean().array() + 1e-18).rsqrt();
  const MatrixXd standard = residuals * inverse_sds.asDiagonal();
  const double shrinkage = best_shrinkage(standard);
  MatrixXd correlation = (1 - shrinkage) * second_moments(standard);
  correlation.diagonal().array() += shrinkage + 1e-8;
  const MatrixXd inverse = winnow::Cholesky(correlation)
                               .whiten(MatrixXd::Identity(correlation.rows(), correlation.cols()))
                               .transpose();
  return {inverse_sds.asDiagonal() * inverse,
          (1 - shrinkage) / static_cast<double>(residuals.rows())};
}

}  // namespace

Components Components::of(const MatrixXd& data, Index most) {
  Components components{data.colwise().mean(), {}};
  components.axes =
      winnow::principal_axes(data.rowwise() - components.centre, std::min(most, data.cols()));
  if (components.axes.cols() == 0) components.axes = MatrixXd::Identity(data.cols(), 1);
  return components;
}

SyntheticFit::SyntheticFit(const MatrixXd& points, const MatrixXd& data, MatrixXd& residuals) {
  const Index most = std::clamp(data.rows() / tuning::runs_per_component, tuning::least_components,
                                tuning::most_components);
  whitening_ = data.cols() > most ? Components::of(data, most)
                                  : Components{data.colwise().mean(),
                                               MatrixXd::Identity(data.cols(), data.cols())};
  const auto width = static_cast<double>(whitening_.axes.cols());
  VectorXd weights = VectorXd::Ones(data.rows());
  // The second pass smooths each direction by its own noise, and gives wild runs little weight.
  for (const bool last : {false, true}) {
    mean_ = RidgeSmoother(points, whitened(data), weights, {points.cols(), tuning::input_scale},
                          residuals);
    const auto [matrix, own_share] = whitening_of(weights.cwiseSqrt().asDiagonal() * residuals);
    whitening_.axes = (whitening_.axes * matrix).eval();
    residuals = (residuals * matrix).eval();
    const Eigen::ArrayXd distances = residuals.rowwise().squaredNorm();
    if (last) {
      mean_.mix(matrix);
      // These are the distances that each run would have if it were left out of the covariance too.
      fit_tails(distances / (1 - own_share * weights.array() * distances).max(0.1));
    }
    weights = (tuning::robust_degrees + width) / (tuning::robust_degrees + distances);
  }
}

void SyntheticFit::fit_tails(const VectorXd& distances) {
  const auto width = static_cast<double>(whitening_.axes.cols());
  double best = -HUGE_VAL;
  for (const double degrees : tuning::student_degrees) {
    double scale = 1;
    for (int step = 0; step < 20; ++step)
      scale =
          1e-12 +
          ((degrees + width) * distances.array() / (degrees + distances.array() / scale)).mean() /
              width;
    const double score =
        boost::math::lgamma((degrees + width) / 2) - boost::math::lgamma(degrees / 2) -
        width / 2 * std::log(degrees * scale) -
        (degrees + width) / 2 * (1 + distances.array() / (degrees * scale)).log().mean();
    if (score > best) std::tie(best, degrees_, scale_) = std::tuple(score, degrees, scale);
  }
}

MatrixXd SyntheticFit::log_likelihood(const MatrixXd& data, const MatrixXd& points) const {
  const MatrixXd centres = means(points);
  const MatrixXd white = whitened(data);
  MatrixXd table(data.rows(), points.rows());
  Eigen::ArrayXd distances(points.rows());
  for (Index i = 0; i < data.rows(); ++i) {
    distances.setZero();
    for (Index j = 0; j < white.cols(); ++j)
      distances += (centres.col(j).array() - white(i, j)).square();
    table.row(i) = -(degrees_ + static_cast<double>(white.cols())) / 2 *
                   (1 + distances / (degrees_ * scale_)).log();
  }
  return table;
}

}  // namespace densities
