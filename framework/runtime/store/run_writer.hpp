#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

#include "runtime/host/active_runs.hpp"
#include "runtime/store/store.hpp"

namespace winnow {

/// Stores finished runs from a thread of its own, many to a transaction, so that no run waits for
/// the disk. Nothing else may use the store meanwhile.
class RunWriter {
 public:
  RunWriter(Store& store, const Stage& stage, ActiveRuns& counter);
  ~RunWriter();
  RunWriter(const RunWriter&) = delete;
  RunWriter& operator=(const RunWriter&) = delete;

  /// From any thread. Throws if an earlier write failed, as on a full disk.
  void add(std::span<const std::size_t> runs);
  /// Waits until all is stored.
  void finish();

 private:
  void write_until_closed();
  void close();

  Store& store_;
  const Stage& stage_;
  ActiveRuns& counter_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::size_t> waiting_;
  bool closed_ = false;
  std::exception_ptr problem_;
  std::thread thread_;
};

}  // namespace winnow
