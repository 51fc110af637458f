// Which runs are under way, and whether the finished ones are stored. A signal handler may read it;
// nothing that decides a result does.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>

#include "runtime/host/batch.hpp"

namespace winnow {

class ActiveRun;

class ActiveRuns {
 public:
  /// `prepare_thread` is called on a thread before each piece of work that it does for a run.
  explicit ActiveRuns(void (*prepare_thread)() = nullptr) : prepare_thread_(prepare_thread) {}

  /// Returns the run that has been under way longest, or null. That run may end at any time, so
  /// this is only for a process that is about to exit.
  const ActiveRun* oldest() const;
  /// Describes the oldest, if it began before `time`.
  std::string older_than(std::chrono::steady_clock::time_point time);

  /// Counts runs that have ended, and runs that have reached the disk.
  void count(std::size_t ended, std::size_t stored);
  /// Waits, for five seconds at most, until the runs that have ended so far are stored. Safe in a
  /// signal handler.
  void wait_for_store() const;

 private:
  friend class ActiveRun;
  /// Each slot has its own cache line, since every thread writes its slot for every run.
  struct alignas(64) Slot {
    std::atomic<const ActiveRun*> run = nullptr;
    std::mutex ending;
  };
  static constexpr std::size_t most_threads = 4096;

  void (*prepare_thread_)();
  std::vector<Slot> slots_ = std::vector<Slot>(most_threads);
  std::atomic<std::size_t> ended_ = 0, stored_ = 0;
};

/// Marks a batch as under way, on this thread, for as long as it lives.
class ActiveRun {
 public:
  ActiveRun(ActiveRuns& all, const Batch& batch, std::span<const std::string> input_names);
  ~ActiveRun();
  ActiveRun(const ActiveRun&) = delete;
  ActiveRun& operator=(const ActiveRun&) = delete;

  /// Returns the run that this thread is working on, or null.
  static const ActiveRun* current();
  std::string_view describe(std::span<char> buffer) const {
    return describe_runs(batch_, names_, buffer);
  }

  /// Lets a thread that helps with a run count as working for it.
  class Helping {
   public:
    explicit Helping(const ActiveRun* run);
    ~Helping();
    Helping(const Helping&) = delete;
    Helping& operator=(const Helping&) = delete;

   private:
    const ActiveRun* before_;
  };

 private:
  friend class ActiveRuns;
  ActiveRuns& all_;
  const Batch& batch_;
  std::span<const std::string> names_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Helping helping_{this};
  ActiveRuns::Slot* slot_ = nullptr;
};

}  // namespace winnow
