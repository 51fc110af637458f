#pragma once

#include <winnow/acquisition.hpp>

#include "numerics/geometry/failures.hpp"

namespace winnow::learning {

/// The emulator's predictions at some points, with each output measured in units of its threshold.
struct Doubt {
  Prediction prediction;
  Matrix gain;  ///< thresholds per unit of the working scale; 0 where nothing can be predicted

  double se(std::size_t point, std::size_t output) const {
    return gain(point, output) > 0
               ? gain(point, output) * std::sqrt(prediction.variance(point, output))
               : 0;
  }
};

/// What is known when the next runs are chosen.
struct Situation {
  const Question& question;
  Host host;
  Matrix sites;  ///< the points that have been tried
  FailingPart failing;

  Doubt doubt(const Matrix& points) const;
  /// Per point: the largest standard error of any output, in thresholds; 0 where runs fail.
  std::vector<double> worst_errors(const Matrix& points) const;
};

}  // namespace winnow::learning
