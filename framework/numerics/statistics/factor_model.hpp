// Correlations among many outputs, as a few factors that they share and a part of their own.
#pragma once

#include <span>
#include <winnow/matrix.hpp>

namespace winnow {

/// For columns with a mean of 0: a row per factor, F, such that their correlations are about FᵀF
/// off the diagonal. The fewer the rows, the more they are shrunk toward 0.
Matrix correlation_factors(const Matrix& rows, std::size_t most);

struct NormalTerms {
  double distance;         ///< xᵀV⁻¹x
  double log_determinant;  ///< log |V|
};

/// For the correlation matrix V that is FᵀF off the diagonal, by Woodbury's identity, in a time
/// that is linear in the outputs.
NormalTerms factor_normal(const Matrix& factors, std::span<const double> values);

}  // namespace winnow
