#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "runtime/host/workers.hpp"

namespace winnow {

/// While it exists, reports any run that seems stuck or that holds up an interrupt.
class Watchdog {
 public:
  explicit Watchdog(const Workers& workers);
  ~Watchdog();
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

  /// Records how long a call to the simulator took. Any thread may call.
  void note(double seconds) {
    if (seconds > longest_.load(std::memory_order_relaxed)) longest_ = seconds;
  }

 private:
  void watch();

  const Workers& workers_;
  std::atomic<double> longest_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool closed_ = false;
  std::thread thread_;
};

}  // namespace winnow
