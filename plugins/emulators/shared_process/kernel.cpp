#include "kernel.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/algebra/triangular.hpp"
#include "numerics/optimisation/optimise.hpp"

namespace winnow::shared_process {
namespace {

using Eigen::ArrayXXd;

/// Correlations below exp(−this) are cut off there, since subnormal numbers are slow.
constexpr double largest_exponent = 60;

ArrayXXd smooth_part(const ArrayXXd& distances) {
  return (-(distances / 2).min(largest_exponent)).exp();
}
ArrayXXd rough_reach(const ArrayXXd& distances) {
  return (3 * distances).sqrt().min(largest_exponent);
}
ArrayXd far_factors(const SiteSample& sample, double power) {
  return (power * sample.farness).min(largest_exponent).exp();
}

// The search is over the logs of the inverse lengths, and then these.
enum Extra : Index { log_rough_share, log_nugget, log_far_nugget, far_power, extras };
constexpr std::array<double, extras> lowest_extras{-25, -25, -25, 1}, highest_extras{0, 9, 3, 4};
/// Lengths lie within these multiples of an input's sd.
constexpr double shortest_length = 0.01, longest_length = 300;
/// The sd of a weak prior on each log length, about that of the usual kernel.
constexpr double log_length_sd = 2.5;

SharedKernel kernel_at(std::span<const double> x) {
  const std::span<const double> last = x.last(extras);
  return {to_eigen(x.first(x.size() - extras)).array().exp(), std::exp(last[log_rough_share]),
          std::exp(last[log_nugget]), std::exp(last[log_far_nugget]), last[far_power]};
}

std::vector<double> place_of(const SharedKernel& kernel) {
  std::vector<double> x = to_vector(kernel.inverse_lengths.array().log());
  x.insert(x.end(), {std::log(kernel.rough_share), std::log(kernel.nugget),
                     std::log(kernel.far_nugget), kernel.far_power});
  return x;
}

/// Minus the log restricted likelihood of an average output, with its variance profiled out.
class KernelLoss {
 public:
  KernelLoss(const SiteSample& sample, const SiteValues& values)
      : sample_(sample), values_(values), trend_(sample.trend()) {}

  /// An empty `gradient` is not filled in.
  double operator()(std::span<const double> x, std::span<double> gradient) const {
    const SharedKernel kernel = kernel_at(x);
    const ArrayXXd distances = kernel.distances(sample_.points, sample_.points);
    const ArrayXXd smooth = smooth_part(distances);
    const ArrayXXd reach = rough_reach(distances);
    const ArrayXXd decay = (-reach).exp();
    const double share = kernel.rough_share;
    MatrixXd inverse = (1 - share) * smooth + share * (1 + reach) * decay;
    inverse.diagonal().array() += kernel.nuggets(sample_);
    std::ranges::fill(gradient, 0);
    if (!factorise(inverse)) return failed;
    double loss = inverse.diagonal().array().log().sum();
    invert_lower(inverse);

    const MatrixXd white_trend = lower_times(inverse, trend_);
    const MatrixXd basis = orthonormal_columns(white_trend);
    loss += basis.cwiseProduct(white_trend).colwise().sum().array().abs().log().sum();
    MatrixXd residuals = lower_times(inverse, values_.means);
    residuals -= basis * (basis.transpose() * residuals);
    const ArrayXd within = values_.scatter / kernel.nugget;
    const ArrayXd squares = residuals.colwise().squaredNorm().transpose().array() + within + 1e-300;
    const double repeats = sample_.counts.sum() - static_cast<double>(sample_.size());
    const double degrees = sample_.counts.sum() - static_cast<double>(trend_.cols());
    loss += (degrees * squares.log().mean() + repeats * std::log(kernel.nugget)) / 2;
    const Index inputs = kernel.inverse_lengths.size();
    const ArrayXd strays =
        (kernel.inverse_lengths.array() / usual_kernel(inputs).inverse_lengths.array()).log() /
        log_length_sd;
    loss += strays.square().sum() / 2;
    if (gradient.empty() || !std::isfinite(loss)) return std::isfinite(loss) ? loss : failed;

    // Each derivative is half the sum of this matrix times the covariance's derivative.
    MatrixXd removed(sample_.size(), basis.cols() + residuals.cols());
    const auto outputs = static_cast<double>(residuals.cols());
    removed << basis, residuals * (degrees / outputs / squares).sqrt().matrix().asDiagonal();
    removed = inverse.transpose() * removed;
    square_lower(inverse, removed);
    const MatrixXd weights = inverse.selfadjointView<Eigen::Lower>();

    const MatrixXd slopes = -weights.array() * ((1 - share) / 2 * smooth + 1.5 * share * decay);
    const MatrixXd scaled = sample_.points * kernel.inverse_lengths.asDiagonal();
    const ArrayXd by_length =
        2 * (scaled.cwiseAbs2().transpose() * slopes.rowwise().sum() -
             scaled.cwiseProduct(slopes * scaled).colwise().sum().transpose());
    for (Index k = 0; k < inputs; ++k) gradient[k] = by_length[k] + strays[k] / log_length_sd;
    const std::span<double> last = gradient.last(extras);
    const ArrayXd own = weights.diagonal().array() / 2;
    const ArrayXd far = far_factors(sample_, kernel.far_power);
    last[log_rough_share] = share * (weights.array() * ((1 + reach) * decay - smooth)).sum() / 2;
    last[log_nugget] = kernel.nugget * (own / sample_.counts).sum() +
                       (repeats - degrees * (within / squares).mean()) / 2;
    last[log_far_nugget] = kernel.far_nugget * (own * (far - 1)).sum();
    last[far_power] = kernel.far_nugget * (own * far * sample_.farness).sum();
    return loss;
  }

 private:
  static constexpr double failed = 1e30;

  const SiteSample& sample_;
  const SiteValues& values_;
  MatrixXd trend_;
};

/// The best of a few kernels, since noise and short lengths are rival accounts of the same runs.
SharedKernel best_start(const KernelLoss& loss, Index inputs) {
  SharedKernel best = usual_kernel(inputs);
  double least = HUGE_VAL;
  for (const double shortening : {0.5, 2.0, 6.0}) {
    for (const double nugget : {1e-6, 1e-1}) {
      SharedKernel kernel = usual_kernel(inputs);
      kernel.inverse_lengths *= shortening;
      kernel.nugget = nugget;
      const double value = loss(place_of(kernel), {});
      if (value < std::exchange(least, std::min(least, value))) best = kernel;
    }
  }
  return best;
}

}  // namespace

SiteSample SiteSample::of(MatrixXd points, ArrayXd counts, ArrayXd farness) {
  // The process is fitted to what the trend leaves, so some sites must be left over.
  constexpr Index spare_sites = 6;
  SiteSample sample{std::move(points), std::move(counts), std::move(farness)};
  const MatrixXd centred = sample.points.rowwise() - sample.points.colwise().mean();
  std::vector<Index> independent = PivotedCholesky(centred.transpose() * centred, 1e-10).pivots;
  if (index_of(independent.size()) + spare_sites <= sample.size())
    sample.trend_inputs = std::move(independent);
  return sample;
}

SiteSample SiteSample::select(const std::vector<Index>& rows) const {
  return of(points(rows, Eigen::indexing::all), counts(rows), farness(rows));
}

MatrixXd SiteSample::trend() const { return trend_at(points, trend_inputs); }

MatrixXd trend_at(const MatrixXd& points, const std::vector<Index>& inputs) {
  MatrixXd trend = MatrixXd::Ones(points.rows(), 1 + index_of(inputs.size()));
  trend.rightCols(trend.cols() - 1) = points(Eigen::indexing::all, inputs);
  return trend;
}

Eigen::ArrayXXd SharedKernel::distances(const MatrixXd& one, const MatrixXd& other) const {
  const MatrixXd rows = one * inverse_lengths.asDiagonal();
  const MatrixXd columns = other * inverse_lengths.asDiagonal();
  MatrixXd squares = -2 * rows * columns.transpose();
  squares.colwise() += rows.rowwise().squaredNorm();
  squares.rowwise() += columns.rowwise().squaredNorm().transpose();
  return squares.array().max(0);
}

MatrixXd SharedKernel::between(const MatrixXd& one, const MatrixXd& other) const {
  const ArrayXXd apart = distances(one, other);
  const ArrayXXd reach = rough_reach(apart);
  return (1 - rough_share) * smooth_part(apart) + rough_share * (1 + reach) * (-reach).exp();
}

ArrayXd SharedKernel::nuggets(const SiteSample& sample) const {
  return least_nugget + nugget / sample.counts + far_nugget * (far_factors(sample, far_power) - 1);
}

SharedKernel usual_kernel(Index inputs) {
  // Two sites are typically √(2 × inputs) sds apart, and start out well correlated.
  const double length = 2 * std::sqrt(static_cast<double>(inputs));
  return {VectorXd::Constant(inputs, 1 / length), 1e-3, 1e-6, 1e-4, 2};
}

LikeliestKernel LikeliestKernel::of(const SiteSample& sample, const SiteValues& values,
                                    const SharedKernel* start) {
  constexpr int cold_steps = 50, warm_steps = 30;
  constexpr double tolerance = 0.5;
  const Index inputs = sample.points.cols();
  const KernelLoss loss(sample, values);
  const std::vector<double> first = place_of(start != nullptr ? *start : best_start(loss, inputs));
  std::vector<double> lower(inputs, -std::log(longest_length));
  std::vector<double> upper(inputs, -std::log(shortest_length));
  lower.insert(lower.end(), lowest_extras.begin(), lowest_extras.end());
  upper.insert(upper.end(), highest_extras.begin(), highest_extras.end());
  const Minimum best = minimise(std::cref(loss), first, lower, upper,
                                start != nullptr ? warm_steps : cold_steps, tolerance);
  return {kernel_at(best.x), loss(first, {}), best.value};
}

}  // namespace winnow::shared_process
