#pragma once

#include <array>
#include <span>
#include <winnow/matrix.hpp>
#include <winnow/random.hpp>

namespace winnow {

struct OddOneOut {
  double p_value = 1;
  std::size_t column = 0;  ///< the one with the strongest evidence
};

/// A permutation test of whether the first of three tables comes from the same source as the other
/// two. Rows are independent, and may each have a distribution of their own; columns may depend on
/// each other. It looks for a shift and for a wider scatter in each column, and allows for their
/// number. A cell counts only if all three values are finite and span more than is `negligible`.
OddOneOut test_odd_one_out(const std::array<Matrix, 3>& values, std::span<const double> negligible,
                           Random& random);

}  // namespace winnow
