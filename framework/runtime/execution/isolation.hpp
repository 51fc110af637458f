// `isolate:` makes runs in worker processes, so that a model that crashes or hangs fails one run.
#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "input/text/options.hpp"
#include "runtime/host/batch.hpp"
#include "runtime/host/workers.hpp"

namespace winnow {

struct Isolation {
  double timeout = 0;  ///< seconds per run; 0 for no limit

  static Isolation declare(Options& options);
  /// `true`, `false`, or a map of options.
  static std::optional<Isolation> read(const Setting& setting);
};

/// Starts workers as they are needed. Any thread may call.
class WorkerPool {
 public:
  WorkerPool(std::string spec, std::size_t columns, long cores, Isolation settings, Host host);
  ~WorkerPool();
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;

  BatchResults call(const Batch& batch);

 private:
  class Worker;
  std::unique_ptr<Worker> take_worker();

  std::string spec_;
  std::size_t columns_;
  long cores_;
  Isolation settings_;
  Host host_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Worker>> idle_;
};

/// What `winnow worker` does: makes the runs that its parent sends, until that hangs up.
void serve_parent(const Workers& workers);

}  // namespace winnow
