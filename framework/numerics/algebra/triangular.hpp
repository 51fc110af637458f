// Inverting a covariance in n³ operations. Eigen's own inverse ignores the zeros and takes 7/3 n³,
// and at a few hundred rows its triangular routines reach half the speed of a plain product.
#pragma once

#include "numerics/algebra/eigen.hpp"

namespace winnow {

/// What the Cholesky factorisation does at a pivot that is not positive.
enum class BadPivot {
  stop,  ///< it gives up, and leaves the matrix half done
  raise  ///< it raises the pivot to the size of rounding error, so a singular matrix is tolerated
};

/// Replaces the lower triangle of a symmetric matrix with its Cholesky factor L, and the upper with
/// Lᵀ. Returns whether the matrix is positive definite.
bool factorise(MatrixXd& matrix, BadPivot policy = BadPivot::stop);

/// Replaces a lower triangle L with L⁻¹, and what is above it with zeros.
void invert_lower(MatrixXd& lower);

/// Replaces L, which has zeros above the diagonal, with the lower triangle of LᵀL − RRᵀ.
void square_lower(MatrixXd& lower, const MatrixXd& removed);

/// The symmetric matrix whose lower triangle is given, times `right`.
MatrixXd symmetric_times(const MatrixXd& lower, const MatrixXd& right);

/// L × right, and L⁻¹ × right, for a lower triangle L.
MatrixXd lower_times(const MatrixXd& lower, const MatrixXd& right);
MatrixXd lower_solve(const MatrixXd& lower, MatrixXd right);
/// L⁻ᵀ × right.
VectorXd upper_solve(const MatrixXd& lower, const VectorXd& right);

}  // namespace winnow
