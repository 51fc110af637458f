// What a study may claim. Each batch is predicted before it is run, so it tests the emulator at no
// cost, and just where that is least sure.
#pragma once

#include "methods/learning/round.hpp"
#include "numerics/calibration.hpp"

namespace winnow::learning {

struct Accuracy {
  double widening;  ///< of the emulator's standard errors, so that they cover the latest tests
  double largest_error, rmse;  ///< bounds on the error of the mean
  bool within_thresholds;
};

class TrackRecord {
 public:
  explicit TrackRecord(std::size_t outputs) : tests_(outputs) {}

  /// `runs` are those that `round` asked for, at its first points, in their order.
  void add(const Round& round, const Runs& runs);
  Accuracy accuracy(std::size_t output, const Standing& standing) const;

 private:
  std::vector<std::vector<HeldOut>> tests_;
};

}  // namespace winnow::learning
