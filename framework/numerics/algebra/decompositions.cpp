#include "numerics/algebra/decompositions.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include "numerics/algebra/triangular.hpp"

namespace winnow {

Spectrum Spectrum::of(const MatrixXd& symmetric) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

MatrixXd orthonormal_columns(const MatrixXd& columns) {
  return Eigen::HouseholderQR<MatrixXd>(columns).householderQ() *
         MatrixXd::Identity(columns.rows(), columns.cols());
}

Cholesky::Cholesky(MatrixXd symmetric)
    : lower(std::move(symmetric)), positive(factorise(lower, BadPivot::raise)) {
  lower.triangularView<Eigen::StrictlyUpper>().setZero();
}

MatrixXd Cholesky::whiten(MatrixXd right) const { return lower_solve(lower, std::move(right)); }

VectorXd Cholesky::solve(const VectorXd& right) const {
  return upper_solve(lower, lower_solve(lower, right));
}

PivotedCholesky::PivotedCholesky(ArrayXd diagonal, const std::function<VectorXd(Index)>& column_at,
                                 Index most_pivots, double tolerance) {
  MatrixXd factor = MatrixXd::Zero(diagonal.size(), std::min(most_pivots, diagonal.size()));
  double least = 0;
  for (Index j = 0; j < factor.cols(); ++j) {
    Index pivot = 0;
    diagonal = diagonal.isNaN().select(0, diagonal);
    const double largest = diagonal.maxCoeff(&pivot);
    if (j == 0) least = tolerance * largest;
    if (!(largest > std::max(least, 0.0))) break;
    VectorXd column = column_at(pivot);
    column.noalias() -= factor.leftCols(j) * factor.row(pivot).head(j).transpose();
    column[pivot] = largest;
    factor.col(j) = column / std::sqrt(largest);
    diagonal -= factor.col(j).array().square();
    diagonal[pivot] = 0;
    pivots.push_back(pivot);
  }
  lower = factor(pivots, Eigen::seqN(0, index_of(pivots.size())));
}

PivotedCholesky::PivotedCholesky(const MatrixXd& symmetric, double tolerance)
    : PivotedCholesky(
          symmetric.diagonal(), [&](Index j) { return symmetric.col(j); }, symmetric.rows(),
          tolerance) {}

MatrixXd symmetric_solve(const MatrixXd& symmetric, const MatrixXd& right) {
  const PivotedCholesky factor(symmetric, 0);
  const MatrixXd white = lower_solve(factor.lower, right(factor.pivots, Eigen::indexing::all));
  MatrixXd solution = MatrixXd::Zero(right.rows(), right.cols());
  for (Index j = 0; j < right.cols(); ++j)
    solution.col(j)(factor.pivots) = upper_solve(factor.lower, white.col(j));
  return solution;
}

}  // namespace winnow
