#include "numerics/algebra/decompositions.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace winnow {

Spectrum Spectrum::of(const MatrixXd& symmetric) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

MatrixXd orthonormal_columns(const MatrixXd& columns) {
  return Eigen::HouseholderQR<MatrixXd>(columns).householderQ() *
         MatrixXd::Identity(columns.rows(), columns.cols());
}

Cholesky::Cholesky(const MatrixXd& symmetric) {
  const Eigen::LLT<MatrixXd> factor(symmetric);
  lower = factor.matrixL();
  positive = factor.info() == Eigen::Success;
}

MatrixXd Cholesky::whiten(MatrixXd right) const {
  lower.triangularView<Eigen::Lower>().solveInPlace(right);
  return right;
}

VectorXd Cholesky::solve(VectorXd right) const {
  lower.triangularView<Eigen::Lower>().solveInPlace(right);
  lower.triangularView<Eigen::Lower>().transpose().solveInPlace(right);
  return right;
}

MatrixXd symmetric_solve(const MatrixXd& symmetric, const MatrixXd& right) {
  return symmetric.ldlt().solve(right);
}

}  // namespace winnow
