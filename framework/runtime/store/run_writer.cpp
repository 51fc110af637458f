#include "runtime/store/run_writer.hpp"

#include <chrono>
#include <utility>

namespace winnow {

RunWriter::RunWriter(Store& store, const Stage& stage, ActiveRuns& counter)
    : store_(store), stage_(stage), counter_(counter), thread_([this] { write_until_closed(); }) {}

RunWriter::~RunWriter() { close(); }

void RunWriter::add(std::span<const std::size_t> runs) {
  const std::lock_guard lock(mutex_);
  if (problem_) std::rethrow_exception(problem_);
  counter_.count(runs.size(), 0);
  if (waiting_.empty()) changed_.notify_one();
  waiting_.insert(waiting_.end(), runs.begin(), runs.end());
}

void RunWriter::finish() {
  close();
  if (problem_) std::rethrow_exception(problem_);
}

void RunWriter::close() {
  {
    const std::lock_guard lock(mutex_);
    closed_ = true;
  }
  changed_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void RunWriter::write_until_closed() {
  // After very quick runs the writer pauses, so that more of them share a commit. This is the
  // longest that the pause delays a run.
  constexpr std::chrono::milliseconds pause_between_commits(100);
  std::unique_lock lock(mutex_);
  while (!closed_ || !waiting_.empty()) {
    changed_.wait(lock, [&] { return closed_ || !waiting_.empty(); });
    const std::vector<std::size_t> runs = std::exchange(waiting_, {});
    lock.unlock();
    try {
      if (!runs.empty()) store_.add_runs(stage_, runs);
      counter_.count(0, runs.size());
    } catch (...) {
      lock.lock();
      problem_ = std::current_exception();
      return;
    }
    lock.lock();
    if (!runs.empty() && stage_.runs[runs[0]].seconds < 0.001)
      changed_.wait_for(lock, pause_between_commits, [&] { return closed_; });
  }
}

}  // namespace winnow
