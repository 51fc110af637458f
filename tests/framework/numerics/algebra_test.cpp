// The hand-written products and factorisations, against Eigen as their plain twin.
#include <gtest/gtest.h>
#include <Eigen/Cholesky>

#include <Eigen/LU>
#include <winnow/random.hpp>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/algebra/product.hpp"
#include "numerics/algebra/tiles.hpp"
#include "numerics/algebra/triangular.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "support/seeds.hpp"

namespace winnow::tiles {
namespace {

TEST(Tiles, AgreeWithEigenAtEverySizeOfEdge) {
  Random random(lab::shifted(1));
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

TEST(Tiles, MultiplyMatricesOfEveryShape) {
  using Eigen::MatrixXf;
  Random random(lab::shifted(1));
  const auto draw = [&] { return static_cast<float>(random.normal()); };
  for (Index rows = 1; rows < 70; ++rows) {
    const Index inner = 1 + rows % 5;
    const Index columns = 1 + rows % 11;
    const bool adding = rows % 3 != 0;
    const MatrixXf left = MatrixXf::NullaryExpr(rows, inner, draw);
    const MatrixXf right = MatrixXf::NullaryExpr(columns, inner, draw);
    MatrixXf result = MatrixXf::NullaryExpr(rows, columns, draw);
    const MatrixXf expected = left.lazyProduct(right.transpose()) + (adding ? 1.0F : 0.0F) * result;
    multiply(left.data(), rows, Strided{right.data(), columns, inner, 1, columns}.transposed(),
             result.data(), adding);
    EXPECT_TRUE(result.isApprox(expected, 1e-5F)) << rows;
  }
}

/// A covariance of 40 variables with a rank of 30. The last variable is constant.
MatrixXd singular_covariance(Random& random) {
  MatrixXd root = to_eigen(uniform_points(40, 30, random)).array() - 0.5;
  root.row(39).setZero();
  return root * root.transpose();
}

TEST(Cholesky, RaisesThePivotsOfASingularMatrix) {
  MatrixXd matrix = MatrixXd::Identity(40, 40);
  matrix(30, 2) = matrix(2, 30) = 1;
  matrix(5, 5) = 0;
  const Cholesky factor(matrix);
  EXPECT_FALSE(factor.positive);
  EXPECT_GT(factor.lower.diagonal().minCoeff(), 0);
  EXPECT_TRUE((factor.lower * factor.lower.transpose()).isApprox(matrix, 1e-12));
}

TEST(PivotedCholesky, FindsTheRankAndTakesTheLargestVarianceFirst) {
  Random random(lab::shifted(1));
  const MatrixXd matrix = singular_covariance(random);
  const PivotedCholesky factor(matrix, 1e-12);
  ASSERT_EQ(factor.pivots.size(), 30);
  const MatrixXd chosen = matrix(factor.pivots, factor.pivots);
  EXPECT_TRUE(MatrixXd(factor.lower.triangularView<Eigen::Lower>())
                  .isApprox(MatrixXd(chosen.llt().matrixL()), 1e-10));
  EXPECT_EQ(chosen(0, 0), matrix.diagonal().maxCoeff());
  for (Index k = 1; k < 30; ++k) EXPECT_LE(factor.lower(k, k), factor.lower(k - 1, k - 1));
}

TEST(PivotedCholesky, SolvesASingularSystem) {
  Random random(lab::shifted(2));
  const MatrixXd matrix = singular_covariance(random);
  const MatrixXd right = matrix * to_eigen(uniform_points(40, 3, random));
  const MatrixXd solution = symmetric_solve(matrix, right);
  EXPECT_TRUE((matrix * solution).isApprox(right, 1e-9));
  EXPECT_TRUE(solution.row(39).isZero(0));
  EXPECT_TRUE(symmetric_solve(MatrixXd::Zero(40, 40), right).isZero(0));
}

}  // namespace
}  // namespace winnow::tiles
