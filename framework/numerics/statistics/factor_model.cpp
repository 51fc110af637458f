#include "numerics/statistics/factor_model.hpp"

#include <cmath>

#include "numerics/algebra/principal_axes.hpp"

namespace winnow {

Matrix correlation_factors(const Matrix& rows, std::size_t most) {
  const MatrixXd given = to_eigen(rows);
  const VectorXd gains = (given.colwise().norm().array() + 1e-150).inverse();
  const MatrixXd columns = given * gains.asDiagonal();
  const MatrixXd axes = principal_axes(columns, index_of(most));
  // An axis owes this much of its variance to chance alone (Marchenko and Pastur 1967).
  const auto count = static_cast<double>(std::max<std::size_t>(rows.rows(), 1));
  const ArrayXd variances = (columns * axes).colwise().squaredNorm();
  const double own = std::max(0.0, 1 - variances.sum() / static_cast<double>(columns.cols()));
  const double chance = own * (1 + static_cast<double>(columns.cols()) / count);
  const double trust = count / (count + static_cast<double>(most) + 1);
  return to_table((trust * (variances - chance).max(0)).sqrt().matrix().asDiagonal() *
                  axes.transpose());
}

}  // namespace winnow
