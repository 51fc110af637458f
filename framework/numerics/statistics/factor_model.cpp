#include "numerics/statistics/factor_model.hpp"

#include <cmath>

#include "numerics/algebra/decompositions.hpp"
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

NormalTerms factor_normal(const Matrix& factors, std::span<const double> values) {
  constexpr double least_own_variance = 1e-9;
  const Index rank = index_of(factors.rows());
  MatrixXd scaled(index_of(values.size()), rank + 1);
  scaled.leftCols(rank) = Eigen::Map<const MatrixXd>(factors.data(), scaled.rows(), rank);
  scaled.col(rank) = Eigen::Map<const VectorXd>(values.data(), scaled.rows());
  ArrayXd own = ArrayXd::Ones(scaled.rows());
  for (Index k = 0; k < rank; ++k) own -= scaled.col(k).array().square();
  own = own.max(least_own_variance);
  const ArrayXd gains = own.rsqrt();
  scaled.array().colwise() *= gains;

  MatrixXd products = MatrixXd::Identity(rank + 1, rank + 1);
  for (Index a = 0; a <= rank; ++a) {
    for (Index b = 0; b <= a; ++b) products(a, b) += scaled.col(a).dot(scaled.col(b));
  }
  // The last pivot of the Cholesky factor is what the factors leave of the values.
  const VectorXd pivots = Cholesky(products).lower.diagonal();
  return {std::max(0.0, pivots[rank] * pivots[rank] - 1),
          own.log().sum() + 2 * pivots.head(rank).array().log().sum()};
}

}  // namespace winnow
