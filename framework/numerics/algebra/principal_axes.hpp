#pragma once

#include <cstdint>

#include "numerics/algebra/eigen.hpp"

namespace winnow {

/// The leading eigenvectors of rowsᵀ × rows, a column each and the largest first, by subspace
/// iteration (Halko, Martinsson and Tropp 2011). Those with no variance are left out.
MatrixXd principal_axes(const MatrixXd& rows, Index most);

}  // namespace winnow
