// The evidence for the accuracy that a study claims. Each batch is predicted before it is run, so
// it tests the emulator at no extra cost, and at the points where the emulator is least sure.
#pragma once

#include "methods/active_learning/result.hpp"
#include "methods/active_learning/round.hpp"
#include "numerics/outputs/calibration.hpp"

namespace winnow::active_learning {

class ValidationHistory {
 public:
  explicit ValidationHistory(std::size_t outputs) : tests_(outputs) {}

  /// `runs` are those that `round` asked for, at its first points, in their order.
  void add(const Round& round, const Runs& runs);
  OutputAccuracy accuracy(std::size_t output, const OutputUncertainty& uncertainty) const;

 private:
  std::vector<std::vector<HeldOut>> tests_;
};

}  // namespace winnow::active_learning
