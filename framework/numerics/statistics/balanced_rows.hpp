#pragma once

#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

/// Each value's rank, from 0 to π. Equal values share their middle rank.
std::vector<double> rank_angles(const std::vector<double>& values);

/// One of every `stride` rows, such that the first few of them, however many, are spread over each
/// column much as all rows are. A mean over them errs less than one over rows taken by chance.
std::vector<std::size_t> balanced_rows(const Matrix& rows, std::size_t stride);

}  // namespace winnow
