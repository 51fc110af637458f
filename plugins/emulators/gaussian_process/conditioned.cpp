#include "conditioned.hpp"

#include <cmath>

#include "numerics/algebra/triangular.hpp"

namespace winnow::gp {

bool Conditioned::compute(const Observations& data, const Hyperparameters& hyper,
                          bool with_slopes) {
  const MatrixXd points = to_eigen(data.points);
  const double variance = std::exp(hyper.log_variance);
  coordinates = scaled_coordinates(points, hyper);
  own_covariances(coordinates, hyper, factor, with_slopes ? &slopes : nullptr);
  factor.diagonal().array() += variance * std::exp(hyper.log_nugget) +
                               std::exp(hyper.log_noise) * to_eigen(data.noise).array();
  if (!factorise(factor)) return false;

  const MatrixXd solved = lower_solve(factor, trend_basis(points, hyper));
  basis_factor = solved.transpose() * solved;
  basis_factor.diagonal() *= 1 + 1e-12;  // a binary input's square repeats another term
  if (!factorise(basis_factor)) return false;
  white_basis = lower_solve(basis_factor, solved.transpose()).transpose();
  const VectorXd white = lower_solve(factor, to_eigen(data.mean));
  white_trend = white_basis.transpose() * white;
  white_residual = white - white_basis * white_trend;
  return white_residual.allFinite();
}

}  // namespace winnow::gp
