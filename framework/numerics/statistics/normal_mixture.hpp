#pragma once

#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

/// One part of a mixture of multivariate normals.
struct MixturePart {
  double weight = 1;
  std::vector<double> mean{};
  std::vector<std::vector<double>> factor{};  ///< the rows of its covariance's Cholesky factor
};

/// Fitted by expectation-maximisation, and split for as long as Schwarz's criterion favours that.
/// It has the rows' mean and covariance.
std::vector<MixturePart> fit_normal_mixture(const Matrix& rows);

/// The share of the rows of two tables whose nearest neighbour is in their own table (Schilling
/// 1986). It is near a half if the tables are equally long and come from one distribution.
double share_with_own_neighbour(const Matrix& one, const Matrix& other);

}  // namespace winnow
