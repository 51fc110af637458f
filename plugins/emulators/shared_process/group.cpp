#include "group.hpp"

#include <algorithm>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/algebra/triangular.hpp"

namespace winnow::shared_process {
namespace {

/// A prediction costs the square of the number of anchors, so they are limited: in an exact fit,
/// to a fixed number or a number per input, and in a projection, which has noise to average.
constexpr Index most_exact_sites = 600, exact_sites_per_input = 5, most_projected_anchors = 160;
/// With a smaller nugget, a projection would lose more accuracy than the noise does.
constexpr double least_projected_nugget = 1e-5;

MatrixXd inverse_factor(MatrixXd symmetric) {
  factorise(symmetric, BadPivot::raise);
  invert_lower(symmetric);
  return symmetric;
}

/// Each is the site where the process is least known, as weighed against that site's nugget.
std::vector<Index> most_telling_sites(const SharedKernel& kernel, const SiteSample& sample,
                                      Index most, double tolerance) {
  const ArrayXd gains = kernel.nuggets(sample).rsqrt();
  const auto column_at = [&](Index site) -> VectorXd {
    return kernel.between(sample.points, sample.points.row(site)).array() * gains * gains[site];
  };
  return PivotedCholesky(gains.square() * (1 + SharedKernel::least_nugget), column_at, most,
                         tolerance)
      .pivots;
}

}  // namespace

OutputGroup::OutputGroup(SharedKernel kernel, const SiteSample& sample, const SiteValues& values)
    : kernel_(std::move(kernel)) {
  const Index most = std::max(most_exact_sites, exact_sites_per_input * sample.points.cols());
  if (sample.size() > 2 * most_projected_anchors && kernel_.nugget > least_projected_nugget) {
    project(sample, values);
  } else if (sample.size() <= most) {
    condition(sample, values);
  } else {
    const std::vector<Index> rows = most_telling_sites(kernel_, sample, most, 0);
    condition(sample.select(rows), {values.means(rows, Eigen::indexing::all), values.scatter});
    const Beliefs kept = std::exchange(left_out_, predict(sample.points));
    left_out_.means(rows, Eigen::indexing::all) = kept.means;
    left_out_.variances(rows) = kept.variances;
  }
}

void OutputGroup::set_factors(const SiteSample& sample, const SiteValues& values,
                              const ArrayXd& squares) {
  const double degrees = sample.counts.sum() - 1 - static_cast<double>(trend_inputs_.size());
  factors_ = (squares + values.scatter / kernel_.nugget) / std::max(1.0, degrees);
}

void OutputGroup::condition(const SiteSample& sample, const SiteValues& values) {
  anchors_ = sample.points;
  trend_inputs_ = sample.trend_inputs;
  const ArrayXd nuggets = kernel_.nuggets(sample);
  MatrixXd covariance = kernel_.between(anchors_, anchors_);
  covariance.diagonal().array() += nuggets;
  whitener_ = inverse_factor(std::move(covariance));

  const MatrixXd white_trend = lower_times(whitener_, sample.trend());
  const MatrixXd basis = orthonormal_columns(white_trend);
  MatrixXd to_basis = white_trend.transpose() * basis;
  invert_lower(to_basis);
  const MatrixXd white = lower_times(whitener_, values.means);
  const MatrixXd along = basis.transpose() * white;
  const MatrixXd residuals = white - basis * along;
  weights_.resize(sample.size() + basis.cols(), white.cols());
  weights_ << residuals, to_basis.transpose() * along;
  spread_.resize(basis.cols(), weights_.rows());
  spread_ << -basis.transpose(), to_basis;
  set_factors(sample, values, residuals.colwise().squaredNorm());

  // The closed form for leaving out a site (Dubrule 1983).
  const MatrixXd free = whitener_ - basis * (basis.transpose() * whitener_);
  const ArrayXd variances =
      (free.colwise().squaredNorm().array() + 1e-12 / (1 + nuggets.transpose())).inverse();
  left_out_ = {values.means - variances.matrix().asDiagonal() * (free.transpose() * residuals),
               (variances - nuggets).max(0)};
}

void OutputGroup::project(const SiteSample& sample, const SiteValues& values) {
  // What is left out of the projection adds under a thousandth to a site's nugget.
  const ArrayXd nuggets = kernel_.nuggets(sample);
  anchors_ = sample.points(most_telling_sites(kernel_, sample, most_projected_anchors,
                                              1e-3 * std::min(1.0, nuggets.minCoeff())),
                           Eigen::indexing::all);
  trend_inputs_ = sample.trend_inputs;
  MatrixXd covariance = kernel_.between(anchors_, anchors_);
  covariance.diagonal().array() += SharedKernel::least_nugget;
  whitener_ = inverse_factor(std::move(covariance));

  const Index count = anchors_.rows();
  const MatrixXd white = lower_times(whitener_, kernel_.between(anchors_, sample.points));
  const MatrixXd trend = sample.trend();
  MatrixXd design(count + trend.cols(), sample.size());
  design << white, trend.transpose();
  const ArrayXd own = nuggets + (1 - white.colwise().squaredNorm().transpose().array()).max(0);
  const MatrixXd weighted = design * own.inverse().matrix().asDiagonal();
  MatrixXd precision = weighted * design.transpose();
  precision.diagonal().head(count).array() += 1;
  spread_ = inverse_factor(std::move(precision));
  weights_ = spread_.transpose() * (spread_ * (weighted * values.means));
  const MatrixXd residuals = values.means - design.transpose() * weights_;
  set_factors(sample, values,
              (own.inverse().matrix().transpose() * residuals.cwiseAbs2() +
               weights_.topRows(count).colwise().squaredNorm())
                  .transpose());

  const ArrayXd leverages = (spread_ * design).colwise().squaredNorm().transpose().array() / own;
  const ArrayXd growth = (1 - leverages).max(1e-12).inverse();
  left_out_ = {values.means - growth.matrix().asDiagonal() * residuals,
               (own * growth - nuggets).max(0)};
}

OutputGroup::Beliefs OutputGroup::predict(const MatrixXd& points) const {
  const Index count = anchors_.rows();
  MatrixXd features(weights_.rows(), points.rows());
  features << lower_times(whitener_, kernel_.between(anchors_, points)),
      trend_at(points, trend_inputs_).transpose();
  const ArrayXd unexplained = 1 - features.topRows(count).colwise().squaredNorm().array();
  return {features.transpose() * weights_,
          unexplained.max(0) + (spread_ * features).colwise().squaredNorm().transpose().array()};
}

void OutputGroup::save(Writer& writer) const {
  writer.put(to_vector(kernel_.inverse_lengths));
  writer.put(kernel_.rough_share);
  writer.put(kernel_.nugget);
  writer.put(trend_inputs_);
  for (const MatrixXd* part : {&anchors_, &whitener_, &spread_, &weights_, &left_out_.means})
    writer.put(to_table(*part));
  writer.put(to_vector(factors_));
  writer.put(to_vector(left_out_.variances));
}

OutputGroup::OutputGroup(Reader& reader)
    : kernel_{to_eigen(reader.vector<double>()), reader.get<double>(), reader.get<double>()},
      trend_inputs_(reader.vector<Index>()) {
  for (MatrixXd* part : {&anchors_, &whitener_, &spread_, &weights_, &left_out_.means})
    *part = to_eigen(reader.matrix());
  factors_ = to_eigen(reader.vector<double>());
  left_out_.variances = to_eigen(reader.vector<double>());
  const Index count = anchors_.rows();
  const auto is_input = [&](Index k) { return k >= 0 && k < anchors_.cols(); };
  Reader::require(kernel_.inverse_lengths.size() == anchors_.cols() &&
                  std::ranges::all_of(trend_inputs_, is_input) && whitener_.rows() == count &&
                  whitener_.cols() == count &&
                  weights_.rows() == count + 1 + index_of(trend_inputs_.size()) &&
                  spread_.cols() == weights_.rows() && weights_.cols() == factors_.size() &&
                  left_out_.means.cols() == factors_.size() &&
                  left_out_.means.rows() == left_out_.variances.size());
}

}  // namespace winnow::shared_process
