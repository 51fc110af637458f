// Correlations among many outputs, as a few factors that they share and a part of their own.
#pragma once

#include <winnow/matrix.hpp>

namespace winnow {

/// For columns with a mean of 0: a row per factor, F, such that their correlations are about FᵀF
/// off the diagonal. The fewer the rows, the more they are shrunk toward 0.
Matrix correlation_factors(const Matrix& rows, std::size_t most);

}  // namespace winnow
