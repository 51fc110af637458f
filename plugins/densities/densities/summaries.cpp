#include "summaries.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"
#include "tuning.hpp"

namespace densities {

std::optional<SummaryFit> SummaryFit::of(const MatrixXd& points, const MatrixXd& data,
                                         const VectorXd& observed, const winnow::Host& host,
                                         winnow::Random& random) {
  if (data.cols() <= points.cols()) return std::nullopt;
  const auto runs = static_cast<double>(data.rows());
  Components regressors = Components::of(
      data, std::min(data.rows() / tuning::runs_per_regressor, tuning::most_regressors));
  // Halfway to equal spreads: a small component may be telling, but is likelier noise.
  const Eigen::ArrayXd sds =
      regressors.scores(data).colwise().norm().array() / std::sqrt(runs) + 1e-12;
  regressors.axes *= (sds * sds[0]).rsqrt().matrix().asDiagonal();

  const VectorXd gaps = (data.rowwise() - observed.transpose()).rowwise().squaredNorm();
  const double middle = winnow::quantile_of(winnow::to_vector(gaps), 0.5);
  const VectorXd weights =
      gaps.unaryExpr([&](double gap) { return gap <= middle ? 1 : tuning::far_weight; });
  MatrixXd errors;
  RidgeSmoother regression(
      regressors.scores(data), points, weights,
      {std::min(regressors.axes.cols(), tuning::curved_regressors), tuning::regressor_scale},
      errors);

  const MatrixXd centred = points.rowwise() - points.colwise().mean();
  const MatrixXd total = centred.transpose() * centred;
  const auto explained = winnow::Spectrum::of(total - errors.transpose() * errors);
  const Index kept = (explained.values.array() >
                      tuning::least_explained * total.trace() / static_cast<double>(points.cols()))
                         .count();
  if (kept == 0) return std::nullopt;
  const MatrixXd axes = explained.vectors.rightCols(kept).rowwise().reverse();
  regression.mix(axes);
  MatrixXd summaries = (points - errors) * axes;
  // Each takes another run's error, so the noise has the errors' own correlations.
  const MatrixXd turned = errors * axes;
  for (Index i = 0; i < summaries.rows(); ++i)
    summaries.row(i) += tuning::summary_noise * random.normal() *
                        turned.row(static_cast<Index>(random.below(turned.rows())));
  return SummaryFit(std::move(regressors), std::move(regression),
                    MixtureFit(points, summaries, host, random));
}

}  // namespace densities
