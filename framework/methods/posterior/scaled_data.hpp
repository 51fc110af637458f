#pragma once

#include <winnow/density.hpp>

#include "runtime/study/problem.hpp"

namespace winnow::posterior {

/// Runs and observations, ready for a density.
struct ScaledData {
  Examples examples;
  DataSets observed;

  /// `rows` has the observations last. Each series is put on the scale, plain, root or log, on
  /// which it is likeliest, and standardised. Values that repeat, such as counts, are spread over
  /// cells.
  static ScaledData of(Matrix points, const Matrix& rows, const Problem& problem, Random& random);
};

}  // namespace winnow::posterior
