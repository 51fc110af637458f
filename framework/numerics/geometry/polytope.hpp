#pragma once

#include <winnow/matrix.hpp>

namespace winnow {

/// The vertices of the part of the unit cube in which a · u <= b for each row (a, b). It cuts the
/// cube by one row at a time (the double description method), so the cost grows as 2^dimension.
Matrix polytope_vertices(std::size_t dimension, const Matrix& half_spaces);

}  // namespace winnow
