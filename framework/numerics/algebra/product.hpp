// Products of small matrices in single precision. At a network's sizes, Eigen spends as long on
// copying the factors into blocks as on multiplying them.
#pragma once

#include <cstddef>

namespace winnow {

/// A view of a matrix with any strides, so that a transpose needs no copy.
struct Strided {
  const float* values;
  std::ptrdiff_t rows, columns, row_step, column_step;

  Strided transposed() const { return {values, columns, rows, column_step, row_step}; }
};

/// Sets `result` to left × right, or adds that. `left` and `result` have `rows` rows, and their
/// columns follow each other in memory.
void multiply(const float* left, std::ptrdiff_t rows, const Strided& right, float* result,
              bool adding);

}  // namespace winnow
