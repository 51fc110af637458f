#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <winnow/host.hpp>

namespace winnow {

/// Receives reports of what a study is doing. Only the command line prints. Any thread may call.
class Progress {
 public:
  virtual ~Progress() = default;
  /// Work has begun that has `total` steps, or an unknown number if that is 0.
  virtual void begin(const std::string& /*activity*/, std::size_t /*total*/ = 0) {}
  virtual void advance(std::size_t /*steps*/) {}
  /// A line worth keeping, such as a wave's result.
  virtual void say(const std::string& /*line*/) {}
};

/// Calls body(0) on this thread and each other index on a new one, for work that mostly waits. If
/// some throw, the first exception is rethrown here.
void on_own_threads(std::size_t count, const std::function<void(std::size_t)>& body);

class ActiveRuns;
class Cluster;

/// What a job works with: a TBB arena, a receiver of progress reports, and an interrupt flag.
/// Plugins get their services from it. Several may share a process.
class Workers {
 public:
  /// 0 threads means every core. `stop` is polled, and may be set from a signal handler. A
  /// caller that wants to see the runs under way gives its own `active_runs`.
  Workers(std::size_t threads, Progress& progress, const std::atomic<bool>& stop,
          Cluster* cluster = nullptr, ActiveRuns* active_runs = nullptr);
  ~Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  std::size_t threads() const { return threads_; }
  Progress& progress() const { return progress_; }
  /// The other ranks, if this is the first of several.
  Cluster* cluster() const { return cluster_; }
  ActiveRuns& active_runs() const { return *active_runs_; }
  const winnow_host* services() const { return &services_; }
  Host host() const { return Host(&services_); }

 private:
  struct Arena;
  std::size_t threads_;
  Progress& progress_;
  const std::atomic<bool>& stop_;
  Cluster* cluster_;
  std::unique_ptr<ActiveRuns> own_active_runs_;
  ActiveRuns* active_runs_;
  std::unique_ptr<Arena> arena_;
  winnow_host services_;
};

}  // namespace winnow
