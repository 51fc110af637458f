#include "numerics/principal_axes.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <winnow/random.hpp>

namespace winnow {

MatrixXd principal_axes(const MatrixXd& rows, Index most) {
  constexpr Index spare_axes = 8;
  constexpr int iterations = 3;
  constexpr double rounding = 1e-15;
  const Index width = std::min(most + spare_axes, rows.cols());
  Random random(1);
  MatrixXd axes = MatrixXd::NullaryExpr(rows.cols(), width, [&] { return random.normal(); });
  for (int step = 0; step < iterations; ++step) {
    const Eigen::HouseholderQR<MatrixXd> factors(rows.transpose() * (rows * axes));
    axes = factors.householderQ() * MatrixXd::Identity(rows.cols(), width);
  }
  const MatrixXd scores = rows * axes;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(scores.transpose() * scores);
  const VectorXd& variances = solver.eigenvalues();
  const Index kept = std::min(most, (variances.array() > rounding * variances.maxCoeff()).count());
  return axes * solver.eigenvectors().rightCols(kept).rowwise().reverse();
}

}  // namespace winnow
