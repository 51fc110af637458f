// Which runs this process is making, and whether the finished ones are stored. It is global because
// a signal handler must read it; nothing that decides a result does.
#pragma once

#include <chrono>
#include <span>
#include <string>

#include "runtime/batch.hpp"

namespace winnow {

/// Marks a batch as under way, on this thread, for as long as it lives.
class Flight {
 public:
  Flight(const Batch& batch, std::span<const std::string> input_names);
  ~Flight();
  Flight(const Flight&) = delete;
  Flight& operator=(const Flight&) = delete;

  /// The one that this thread works for, or null.
  static const Flight* current();
  /// The one that has been under way longest, or null. It may end at any time, so this is for a
  /// process that is about to exit.
  static const Flight* oldest();
  /// Describes the oldest, if it began before `time`.
  static std::string older_than(std::chrono::steady_clock::time_point time);

  std::string_view describe(std::span<char> buffer) const {
    return describe_runs(batch_, names_, buffer);
  }

  /// Lets a thread that helps with a run count as working for it.
  class Helping {
   public:
    explicit Helping(const Flight* flight);
    ~Helping();
    Helping(const Helping&) = delete;
    Helping& operator=(const Helping&) = delete;

   private:
    const Flight* before_;
  };

 private:
  const Batch& batch_;
  std::span<const std::string> names_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Helping helping_{this};
  std::size_t slot_;
};

/// Counts runs that have ended, and runs that have reached the disk.
void count_unstored(std::size_t ended, std::size_t stored);
/// Waits, for five seconds at most, until the runs that have ended so far are stored. Safe in a
/// signal handler.
void wait_for_store();

}  // namespace winnow
