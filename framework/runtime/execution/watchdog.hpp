#pragma once

#include <atomic>
#include <stop_token>
#include <thread>

#include "runtime/host/workers.hpp"

namespace winnow {

/// While it exists, reports any run that seems stuck or that holds up an interrupt.
class Watchdog {
 public:
  explicit Watchdog(const Workers& workers);

  /// Records how long a call to the simulator took. Any thread may call.
  void note(double seconds) {
    if (seconds > longest_.load(std::memory_order_relaxed)) longest_ = seconds;
  }

 private:
  void watch(const std::stop_token& stop);

  const Workers& workers_;
  std::atomic<double> longest_ = 0;
  std::jthread thread_;  ///< declared last, since it uses the other members
};

}  // namespace winnow
