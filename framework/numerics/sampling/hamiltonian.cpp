#include "numerics/sampling/hamiltonian.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/normal.hpp"

namespace winnow {
namespace {

/// Logits are kept within this, where a point can still be told from the cube's faces.
constexpr double furthest_logit = 25;

MatrixXd logits_of(const Matrix& points) {
  const Eigen::ArrayXXd units = to_eigen(points);
  return (units / (1 - units)).log().max(-furthest_logit).min(furthest_logit);
}

Matrix units_of(const MatrixXd& logits) {
  return to_table(
      (1 + (-logits.array().max(-furthest_logit).min(furthest_logit)).exp()).inverse().matrix());
}

}  // namespace

HamiltonianChains::HamiltonianChains(Evaluate energy, const Matrix& starts, const Matrix& guides)
    : energy_(std::move(energy)),
      axes_(to_table(
          Cholesky(to_eigen(covariance_of(to_table(logits_of(guides))))).lower.transpose())),
      logits_(to_table(logits_of(starts))),
      heights_(heights_at(logits_)) {}

Matrix HamiltonianChains::points() const { return units_of(to_eigen(logits_)); }

HamiltonianChains::Heights HamiltonianChains::heights_at(const Matrix& logits) const {
  // Large enough that an emulator's rounding in single precision is lost in the difference.
  constexpr double nudge = 1e-3;
  const Index chains = index_of(logits.rows());
  const Index inputs = index_of(logits.columns());
  MatrixXd all = to_eigen(logits).replicate(inputs + 1, 1);
  for (Index k = 0; k < inputs; ++k)
    all.middleRows((k + 1) * chains, chains).rowwise() += nudge * to_eigen(axes_).row(k);
  // A flat density in the cube has this one in logits. It is 2 log cosh(x / 2) less a constant, in
  // functions that Eigen works out a vector at a time.
  const Eigen::ArrayXXd sizes = all.array().abs();
  const ArrayXd jacobians = (sizes + 2 * (1 + (-sizes).exp()).log()).eval().rowwise().sum();
  const Eigen::ArrayXXd values = (ArrayXd(to_eigen(energy_(units_of(all), HUGE_VAL))) + jacobians)
                                     .reshaped(chains, inputs + 1);
  const Eigen::ArrayXXd slopes = (values.rightCols(inputs).colwise() - values.col(0)) / nudge;
  return {to_vector(values.col(0).matrix()),
          to_table(slopes.isFinite().select(slopes, 0).matrix())};
}

void HamiltonianChains::move(bool tunes, Random& random) {
  constexpr int leaps = 16;
  constexpr double wanted_acceptance = 0.65;
  // Steps of many sizes let a chain through the narrow parts.
  constexpr double log_step_sd = 0.5;
  VectorXd steps(index_of(logits_.rows()));
  for (double& step : steps) step = step_ * std::exp(random.normal(0, log_step_sd));
  MatrixXd speeds(steps.size(), index_of(logits_.columns()));
  for (double& speed : speeds.reshaped()) speed = random.normal();
  const VectorXd first_speeds = speeds.rowwise().squaredNorm();
  MatrixXd places = to_eigen(logits_);
  Heights there = heights_;
  for (int leap = 0; leap < leaps; ++leap) {
    speeds -= steps.asDiagonal() * to_eigen(there.slopes) / 2;
    places += steps.asDiagonal() * speeds * to_eigen(axes_);
    there = heights_at(to_table(places));
    speeds -= steps.asDiagonal() * to_eigen(there.slopes) / 2;
  }
  double accepted = 0;
  for (Index i = 0; i < steps.size(); ++i) {
    const double rise =
        there.values[i] - heights_.values[i] + (speeds.row(i).squaredNorm() - first_speeds[i]) / 2;
    if (!(rise < random.exponential())) continue;
    std::copy_n(places.row(i).begin(), places.cols(), logits_.row(i).begin());
    std::ranges::copy(there.slopes.row(i), heights_.slopes.row(i).begin());
    heights_.values[i] = there.values[i];
    ++accepted;
  }
  if (tunes)
    step_ *= std::exp(2 * (accepted / static_cast<double>(steps.size()) - wanted_acceptance));
}

}  // namespace winnow
