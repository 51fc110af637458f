#pragma once

#include <winnow/matrix.hpp>

namespace winnow::posterior {

/// As `correlation_factors`, but with only those factors that stand out from chance (Marchenko and
/// Pastur 1967), each shrunk by what chance adds to it (Donoho, Gavish and Johnstone 2018).
Matrix clear_factors(const Matrix& rows, std::size_t most);

}  // namespace winnow::posterior
