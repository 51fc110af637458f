#pragma once

#include <algorithm>
#include <chrono>
#include <utility>

namespace winnow {

/// Measures the seconds for which this process has been running, for a loop that asks many times a
/// second. A long gap means that the job or machine was suspended, which no time limit should
/// count.
class Stopwatch {
 public:
  double seconds() {
    constexpr double longest_gap = 0.25;
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> gap = now - std::exchange(last_, now);
    return seconds_ += std::min(gap.count(), longest_gap);
  }

  /// Whether the limit has passed. A limit of 0 means no limit.
  bool past(double limit) { return limit > 0 && seconds() > limit; }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point last_ = Clock::now();
  double seconds_ = 0;
};

}  // namespace winnow
