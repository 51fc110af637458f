// Inverting a covariance in n³ operations. Eigen's own inverse ignores the zeros and takes 7/3 n³.
#pragma once

#include "numerics/eigen.hpp"

namespace winnow::gp {

/// Replaces the lower triangle of a symmetric matrix with its Cholesky factor L. False if the
/// matrix is not positive definite.
bool factorise(MatrixXd& matrix);

/// Replaces a lower triangle L with L⁻¹.
void invert_lower(Eigen::Ref<MatrixXd> lower);

/// Replaces a lower triangle L with the lower triangle of LᵀL.
void square_lower(Eigen::Ref<MatrixXd> lower);

/// L × right, and L⁻¹ × right, for a lower triangle L.
MatrixXd lower_times(const MatrixXd& lower, const MatrixXd& right);
MatrixXd lower_solve(const MatrixXd& lower, MatrixXd right);
/// L⁻ᵀ × right.
VectorXd upper_solve(const MatrixXd& lower, const VectorXd& right);

}  // namespace winnow::gp
