// Matrix decompositions. Eigen's take long to compile, so they are compiled once, here.
#pragma once

#include <functional>

#include "numerics/algebra/eigen.hpp"

namespace winnow {

/// The eigenvalues and eigenvectors of a symmetric matrix, the smallest value first.
struct Spectrum {
  VectorXd values;
  MatrixXd vectors;  ///< a column each

  static Spectrum of(const MatrixXd& symmetric);
};

/// Orthonormal columns that span these.
MatrixXd orthonormal_columns(const MatrixXd& columns);

/// A symmetric matrix as LLᵀ, from its lower triangle. A pivot that is too small is raised.
struct Cholesky {
  MatrixXd lower;
  bool positive = false;  ///< whether the matrix is positive definite

  Cholesky() = default;
  explicit Cholesky(MatrixXd symmetric);

  /// L⁻¹ × right, and (LLᵀ)⁻¹ × right.
  MatrixXd whiten(MatrixXd right) const;
  VectorXd solve(const VectorXd& right) const;
};

/// The Cholesky factorisation that takes the largest remaining variance as each pivot. It stops
/// once that is no more than `tolerance` times the first, so it also finds the rank.
struct PivotedCholesky {
  std::vector<Index> pivots;  ///< the rows that were chosen, in order
  MatrixXd lower;             ///< in its lower triangle, the factor of the chosen rows and columns

  PivotedCholesky(const MatrixXd& symmetric, double tolerance);
  /// For a matrix that is too large to form. Only the columns of the pivots are asked for.
  PivotedCholesky(ArrayXd diagonal, const std::function<VectorXd(Index)>& column_at,
                  Index most_pivots, double tolerance);
};

/// A⁻¹ × right, for a positive semidefinite A. An unknown that A does not determine is set to 0.
MatrixXd symmetric_solve(const MatrixXd& symmetric, const MatrixXd& right);

/// The coefficients of the terms that fit each column of the values best.
template <class Values>
MatrixXd least_squares(const MatrixXd& terms, const Values& values) {
  return symmetric_solve(terms.transpose() * terms, terms.transpose() * values);
}

}  // namespace winnow
