#pragma once

#include <winnow/density.hpp>

#include "runtime/study/problem.hpp"

namespace winnow::posterior {

/// The runs and the observations, transformed and standardised for fitting a density.
struct ScaledData {
  Examples examples;
  DataSets observed;

  /// The last of `rows` holds the observations. Each series is put on the scale (plain, square root
  /// or log) with the highest likelihood, and standardised. Values that repeat, such as counts, are
  /// jittered within their cells.
  static ScaledData of(Matrix points, const Matrix& rows, const Problem& problem, Random& random);
};

}  // namespace winnow::posterior
