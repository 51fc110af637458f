#include "covariance.hpp"

#include <cmath>

namespace winnow::gp {
namespace {

constexpr double straight = 1e-4;  // below this bend, a series avoids 0 / 0

/// Turns squared distances into correlations.
void apply_kernel(Kernel kernel, Eigen::Ref<ArrayXd> values) {
  if (kernel == Kernel::squared_exponential) {
    values = (-0.5 * values.max(0)).max(-largest_exponent).exp();
    return;
  }
  auto& s = values;
  s = ((kernel == Kernel::matern52 ? 5 : 3) * values.max(1e-200)).sqrt().min(largest_exponent);
  values = (-s).exp() * (1 + s * (1 + s * (kernel == Kernel::matern52 ? 1.0 / 3 : 0)));
}

}  // namespace

ArrayXd warp(const ArrayXd& x, double bend) {
  const ArrayXd inside = x.max(0).min(1);
  if (std::abs(bend) < straight) return x + bend / 2 * inside * (1 - inside);
  const double gain = std::expm1(bend);
  const ArrayXd argument = 1 + gain * inside;
  return (argument.log() + (x - inside) * gain / argument) / bend;
}

ArrayXd warp_slope(const ArrayXd& x, double bend) {
  if (std::abs(bend) < straight) return x * (1 - x) / 2;
  return (std::exp(bend) * x / (1 + std::expm1(bend) * x) - warp(x, bend)) / bend;
}

MatrixXd scaled_coordinates(const MatrixXd& points, const Hyperparameters& hyper) {
  const Index inputs = index_of(hyper.active.size());
  MatrixXd z = MatrixXd::Zero(points.rows(), inputs + (hyper.slant.empty() ? 0 : 1));
  for (Index k = 0; k < inputs; ++k) {
    ArrayXd x = points.col(index_of(hyper.active[k]));
    if (!hyper.slant.empty()) z.col(inputs).array() += (x - 0.5) * hyper.slant[k];
    if (!hyper.bends.empty()) x = warp(x, hyper.bends[k]);
    z.col(k) = (x - 0.5) * std::exp(hyper.log_rates[k]);
  }
  return z;
}

MatrixXd trend_basis(const MatrixXd& points, const Hyperparameters& hyper) {
  const Index inputs = index_of(hyper.active.size());
  MatrixXd basis(points.rows(), 1 + hyper.trend_degree * inputs);
  basis.col(0).setOnes();
  for (Index k = 0; k < inputs && hyper.trend_degree > 0; ++k) {
    const ArrayXd t = 2 * points.col(index_of(hyper.active[k])).array() - 1;
    basis.col(1 + k) = t;
    if (hyper.trend_degree > 1) basis.col(1 + inputs + k) = 1.5 * t.square() - 0.5;
    if (hyper.trend_degree > 2) basis.col(1 + 2 * inputs + k) = t * (2.5 * t.square() - 1.5);
  }
  return basis;
}

MatrixXd correlations(const MatrixXd& a, const MatrixXd& b, Kernel kernel) {
  MatrixXd values = a * (-2 * b.transpose());
  const ArrayXd a_squares = a.rowwise().squaredNorm();
  const ArrayXd b_squares = b.rowwise().squaredNorm();

  for (Index j = 0; j < b.rows(); ++j) {
    values.col(j).array() += a_squares + b_squares(j);
    apply_kernel(kernel, values.col(j).array());
  }
  return values;
}

}  // namespace winnow::gp
