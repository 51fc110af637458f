#pragma once

#include "covariance.hpp"

namespace winnow::gp {

/// The linear algebra of a process given its observations y. With C the covariance of y and H the
/// trend basis, C = LLᵀ and HᵀC⁻¹H = RRᵀ. Includes Eigen.
struct Conditioned {
  MatrixXd coordinates;     ///< scaled, a row per point
  MatrixXd factor;          ///< L, in the lower triangle
  MatrixXd white_basis;     ///< L⁻¹HR⁻ᵀ, whose columns are orthonormal
  MatrixXd basis_factor;    ///< R, in the lower triangle
  VectorXd white_trend;     ///< Rᵀβ
  VectorXd white_residual;  ///< L⁻¹(y − Hβ)

  /// False if C is not positive definite in floating point. `slopes` is as in `own_correlations`.
  bool compute(const Observations& data, const Hyperparameters& hyper, MatrixXd* slopes = nullptr);
};

}  // namespace winnow::gp
