#include "methods/posterior/emulated/signal_span.hpp"

#include "numerics/algebra/principal_axes.hpp"
#include "numerics/algebra/triangular.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {

SignalSpan::SignalSpan(const Prediction& fitted, std::vector<double> centre,
                       const Matrix& whitener) {
  constexpr Index most_directions = 60;
  const MatrixXd factor = to_eigen(whitener).triangularView<Eigen::Lower>();
  const MatrixXd white =
      lower_solve(factor, to_eigen(fitted.mean).transpose().colwise() - to_eigen(centre))
          .transpose();
  // The fitted values hold this share of the noise, in as many independent patterns as the emulator
  // has degrees of freedom. Chance then gives no direction more than the limit (Marchenko and
  // Pastur 1967).
  const ArrayXd variances = to_eigen(fitted.variance).rowwise().sum();
  const double share =
      (variances / (variances + to_eigen(fitted.noise).rowwise().sum().array())).mean();
  const auto runs = static_cast<double>(white.rows());
  const double limit =
      square(std::sqrt(share) + std::sqrt(static_cast<double>(white.cols()) / runs));
  if (!white.allFinite() || !std::isfinite(limit)) return;
  const MatrixXd axes = principal_axes(white, std::min(most_directions, white.cols()));
  const Index kept = ((white * axes).colwise().squaredNorm().array() > runs * limit).count();
  if (kept == 0 || kept == std::min(most_directions, white.cols())) return;
  centre_ = std::move(centre);
  MatrixXd inverse = factor;
  invert_lower(inverse);
  to_scores_ = to_table(inverse.transpose() * axes.leftCols(kept));
  from_scores_ = to_table((factor * axes.leftCols(kept)).transpose());
}

void SignalSpan::confine(Matrix& means) const {
  if (centre_.empty()) return;
  const Eigen::RowVectorXd centre = to_eigen(centre_);
  const MatrixXd scores = (to_eigen(means).rowwise() - centre) * to_eigen(to_scores_);
  means = to_table((scores * to_eigen(from_scores_)).rowwise() + centre);
}

}  // namespace winnow::posterior
