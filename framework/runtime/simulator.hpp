#pragma once

#include <functional>
#include <mutex>
#include <span>

#include "core/run_table.hpp"
#include "runtime/instance.hpp"

namespace winnow {

/// A simulator plugin, and the scheduling of its runs.
class Simulator {
 public:
  Simulator(Instance instance, const Workers& workers);

  const Instance& instance() const { return instance_; }
  bool deterministic() const { return instance_.trait(WINNOW_TRAIT_DETERMINISTIC) != 0; }

  /// Makes the pending runs of a stage. `finished` is called from any thread with the indices of
  /// runs that have just ended. A run that throws, or leaves a plain output not finite, is failed.
  void run(Stage& stage, const std::function<void(std::span<const std::size_t>)>& finished = {});

 private:
  void run_batch(Stage& stage, std::span<const std::size_t> runs) const;

  Instance instance_;
  winnow_simulator functions_;
  const Workers& workers_;
  bool prepared_ = false;
};

/// A stage of pending runs. Point i is number `first_point + i` of its study; with common random
/// numbers every point gets the same seeds.
Stage plan_runs(Matrix inputs, std::span<const std::uint64_t> replicates, std::size_t columns,
                std::uint64_t study_seed, std::uint64_t first_point, bool common_random_numbers);

}  // namespace winnow
