#include "numerics/algebra/principal_axes.hpp"

#include <winnow/random.hpp>

#include "numerics/algebra/decompositions.hpp"

namespace winnow {

MatrixXd principal_axes(const MatrixXd& rows, Index most) {
  constexpr Index spare_axes = 8;
  constexpr int iterations = 3;
  constexpr double rounding = 1e-15;
  const Index width = std::min(most + spare_axes, rows.cols());
  Random random(1);
  MatrixXd axes = MatrixXd::NullaryExpr(rows.cols(), width, [&] { return random.normal(); });
  for (int step = 0; step < iterations; ++step) {
    axes = orthonormal_columns(rows.transpose() * (rows * axes));
  }
  const MatrixXd scores = rows * axes;
  const auto solver = Spectrum::of(scores.transpose() * scores);
  const VectorXd& variances = solver.values;
  const Index kept = std::min(most, (variances.array() > rounding * variances.maxCoeff()).count());
  return axes * solver.vectors.rightCols(kept).rowwise().reverse();
}

}  // namespace winnow
