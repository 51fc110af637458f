#pragma once

#include "covariance.hpp"

namespace winnow::gp {

/// The linear algebra of a process given its observations y. With C the covariance of y and H the
/// trend basis, C = LLᵀ and HᵀC⁻¹H = RRᵀ. Includes Eigen.
struct Conditioned {
  MatrixXd coordinates;     ///< scaled, a row per point
  MatrixXd factor;          ///< L, in the lower triangle
  MatrixXd slopes;          ///< as in `own_covariances`, if asked for
  MatrixXd white_basis;     ///< L⁻¹HR⁻ᵀ, whose columns are orthonormal
  MatrixXd basis_factor;    ///< R, in the lower triangle
  VectorXd white_trend;     ///< Rᵀβ
  VectorXd white_residual;  ///< L⁻¹(y − Hβ)

  /// False if C is not positive definite in floating point.
  bool compute(const Observations& data, const Hyperparameters& hyper, bool with_slopes = false);
};

}  // namespace winnow::gp
