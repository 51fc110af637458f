#include "acquisitions/active_learning/triangulation.hpp"

#include <gtest/gtest.h>

#include <Eigen/LU>

#include "numerics/algebra/eigen.hpp"
#include "numerics/geometry/polytope.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "support/seeds.hpp"

namespace winnow::learning {
namespace {

TEST(Triangulation, FillsTheCubeWithSimplicesWhoseSpheresAreEmpty) {
  Random random(lab::shifted(1));
  double factorial = 1;
  for (std::size_t dimension = 1; dimension <= 4; ++dimension) {
    factorial *= static_cast<double>(dimension);
    Matrix nodes = polytope_vertices(dimension, {});
    nodes.add_rows(uniform_points(15, dimension, random));
    double volume = 0;
    for (const Simplex& simplex : triangulate(nodes)) {
      const MatrixXd corners = to_eigen(nodes.select(simplex));
      const MatrixXd edges = corners.bottomRows(index_of(dimension)).rowwise() - corners.row(0);
      const double own = std::abs(edges.determinant()) / factorial;
      volume += own;
      if (own < 1e-9) continue;  // flat ones lie in the cube's faces
      const VectorXd radius = edges.inverse() * (edges.rowwise().squaredNorm() / 2);
      const MatrixXd gaps = to_eigen(nodes).rowwise() - (corners.row(0) + radius.transpose());
      EXPECT_GT(gaps.rowwise().norm().minCoeff(), radius.norm() * (1 - 1e-5));
    }
    EXPECT_NEAR(volume, 1, 1e-6) << dimension;
  }
}

TEST(Triangulation, IsEmptyForTooFewPoints) { EXPECT_TRUE(triangulate(Matrix(2, 3, 0.5)).empty()); }

}  // namespace
}  // namespace winnow::learning
