#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>

namespace winnow {

/// The seconds on the clock since `start`. Unlike a `Stopwatch`, it counts long gaps in full.
inline double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Sleeps for `time` and returns true. It returns false as soon as a stop is requested.
inline bool sleep_unless_stopped(const std::stop_token& stop, std::chrono::milliseconds time) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  return !never.wait_for(lock, stop, time, [&] { return stop.stop_requested(); });
}

}  // namespace winnow
