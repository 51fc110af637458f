#pragma once

#include <atomic>
#include <functional>
#include <span>

#include "core/run_table.hpp"
#include "runtime/execution/output_layout.hpp"
#include "runtime/host/batch.hpp"

namespace winnow {

/// Called, from any thread, with the indices of runs that have just ended.
using Finished = std::function<void(std::span<const std::size_t>)>;

/// The pending runs of a stage, handed to whoever is free. Any thread may call.
class RunQueue {
 public:
  using Ticket = std::span<const std::size_t>;

  /// Batches hold at most `most` runs, and fewer if that is needed to give each lane some.
  /// With `legs`, each run adds to its outputs so far, and its state is replaced.
  RunQueue(Stage& stage, const OutputLayout& layout, std::size_t lanes, std::size_t most,
           Finished finished, Legs* legs = nullptr);

  std::size_t batches() const { return (order_.size() + batch_ - 1) / batch_; }
  /// The next runs; none when all are taken.
  Ticket take();
  /// Nothing more is handed out.
  void close() { next_ = order_.size(); }

  Batch batch(Ticket ticket) const;
  void record(Ticket ticket, BatchResults results);

 private:
  Stage& stage_;
  const OutputLayout& layout_;
  std::vector<std::size_t> order_;
  std::size_t batch_;
  Finished finished_;
  Legs* legs_;
  std::atomic<std::size_t> next_ = 0;
};

}  // namespace winnow
