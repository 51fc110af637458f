// The hand-vectorised routines, against Eigen and the standard library.
#include <gtest/gtest.h>
#include <Eigen/Cholesky>

#include <Eigen/LU>
#include <winnow/random.hpp>

#include "emulators/gaussian_process/kernel_lanes.hpp"
#include "emulators/gaussian_process/triangular.hpp"
#include "numerics/sampling/level_sampler.hpp"

namespace winnow::gp {
namespace {

TEST(Tiles, AgreeWithEigenAtEverySizeOfEdge) {
  Random random(1);
  for (std::size_t size = 1; size <= 2 * panel_rows + tile_columns + 1; ++size) {
    SCOPED_TRACE(size);
    const MatrixXd root = to_eigen(uniform_points(size, size, random));
    const MatrixXd right = to_eigen(uniform_points(size, 1 + size % 11, random));
    const MatrixXd whole = root * root.transpose() + MatrixXd::Identity(root.rows(), root.rows());
    MatrixXd matrix = whole;
    matrix.triangularView<Eigen::StrictlyUpper>().setConstant(std::nan(""));
    EXPECT_TRUE(symmetric_times(matrix, right).isApprox(whole * right, 1e-13));

    const MatrixXd factor = whole.llt().matrixL();
    ASSERT_TRUE(factorise(matrix));
    EXPECT_TRUE(MatrixXd(matrix.triangularView<Eigen::Lower>()).isApprox(factor, 1e-12));
    invert_lower(matrix);
    EXPECT_TRUE(matrix.isApprox(factor.inverse(), 1e-11));
    square_lower(matrix, right);
    EXPECT_TRUE(MatrixXd(matrix.selfadjointView<Eigen::Lower>())
                    .isApprox(whole.inverse() - right * right.transpose(), 1e-11));
  }
}

TEST(Tiles, RefuseAMatrixThatIsNotPositiveDefinite) {
  for (const double entry : {2.0, std::nan(""), std::numeric_limits<double>::infinity()}) {
    for (const Index row : {1, 30, 49}) {
      MatrixXd matrix = MatrixXd::Identity(50, 50);
      matrix(row, 0) = entry;
      EXPECT_FALSE(factorise(matrix)) << entry << " in row " << row;
    }
  }
}

TEST(Tiles, DecayAsTheExponentialDoes) {
  for (int step = 0; step <= 20000; ++step) {
    const double s = largest_exponent * step / 20000;
    EXPECT_NEAR(GetLane(decay(Set(doubles, s))) / std::exp(-s), 1, 1e-15) << s;
  }
}

}  // namespace
}  // namespace winnow::gp
