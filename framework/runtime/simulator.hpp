#pragma once

#include <functional>
#include <mutex>
#include <span>

#include "core/run_table.hpp"
#include "runtime/scenarios.hpp"

namespace winnow {

/// A simulator plugin, and the scheduling of its runs.
class Simulator {
 public:
  Simulator(std::vector<Scenario> scenarios, const Workers& workers);

  /// The first scenario's, which has the inputs and the library of all.
  const Instance& instance() const { return scenarios_[0].instance; }
  const std::vector<Scenario>& scenarios() const { return scenarios_; }
  const std::vector<OutputColumn>& outputs() const { return outputs_; }
  bool deterministic() const { return least_trait(WINNOW_TRAIT_DETERMINISTIC) != 0; }

  /// Makes the pending runs of a stage. `finished` is called from any thread with the indices of
  /// runs that have just ended. A run that throws, or leaves a plain output not finite, is failed.
  /// Each is made in every scenario, with the same seed.
  void run(Stage& stage, const std::function<void(std::span<const std::size_t>)>& finished = {});

 private:
  double least_trait(const char* name) const;
  void run_batch(Stage& stage, std::span<const std::size_t> runs) const;

  std::vector<Scenario> scenarios_;
  std::vector<OutputColumn> outputs_;
  bool serial_;
  const Workers& workers_;
  bool prepared_ = false;
};

/// A stage of pending runs. Point i is number `first_point + i` of its study; with common random
/// numbers every point gets the same seeds.
Stage plan_runs(Matrix inputs, std::span<const std::uint64_t> replicates, std::size_t columns,
                std::uint64_t study_seed, std::uint64_t first_point, bool common_random_numbers);

}  // namespace winnow
