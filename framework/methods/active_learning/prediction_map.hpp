#pragma once

#include "methods/active_learning/result.hpp"
#include "methods/active_learning/round.hpp"
#include "methods/active_learning/settings.hpp"
#include "numerics/geometry/boundary.hpp"
#include "numerics/geometry/failures.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow::active_learning {

/// An emulator's predictions across the input space, except where runs fail.
class PredictionMap {
 public:
  PredictionMap(const Fit& fit, const InputSpace& space, const Cover& cover, const Runs& tried,
                Host host);

  OutputUncertainty uncertainty(std::size_t output, const LearningSettings& settings) const;
  /// The setting with the highest (`sign` 1) or lowest (−1) predicted mean, its value, and the
  /// range of each input over the settings that may be as good.
  Extreme extreme(std::size_t output, double sign, Random& random) const;
  /// The share of the feasible inputs at which runs seem to fail.
  double failing_share() const;

 private:
  Prediction predictions_at(const Matrix& points) const;

  const Fit& fit_;
  const InputSpace& space_;
  const Cover& cover_;
  Host host_;
  FailingPart failing_;
  Matrix points_;
  std::size_t uniform_;  ///< how many of the points, from the first, are uniform draws
  Prediction predictions_;
};

}  // namespace winnow::active_learning
