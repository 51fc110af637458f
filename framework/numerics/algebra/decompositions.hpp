// Eigen's decompositions take long to compile, so they are compiled once.
#pragma once

#include "numerics/algebra/eigen.hpp"

namespace winnow {

/// Of a symmetric matrix, the smallest value first.
struct Spectrum {
  VectorXd values;
  MatrixXd vectors;  ///< a column each

  static Spectrum of(const MatrixXd& symmetric);
};

/// Orthonormal columns that span these.
MatrixXd orthonormal_columns(const MatrixXd& columns);

/// A symmetric matrix as LLᵀ.
struct Cholesky {
  MatrixXd lower;
  bool positive = false;  ///< definite; else the factor is of no use

  Cholesky() = default;
  explicit Cholesky(const MatrixXd& symmetric);

  /// L⁻¹ × right, and (LLᵀ)⁻¹ × right.
  MatrixXd whiten(MatrixXd right) const;
  VectorXd solve(VectorXd right) const;
};

/// A⁻¹ × right, for a symmetric A that may be singular to rounding.
MatrixXd symmetric_solve(const MatrixXd& symmetric, const MatrixXd& right);

}  // namespace winnow
