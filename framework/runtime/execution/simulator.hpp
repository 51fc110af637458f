#pragma once

#include <memory>

#include "runtime/execution/isolation.hpp"
#include "runtime/execution/run_queue.hpp"
#include "runtime/execution/scenarios.hpp"

namespace winnow {

/// A simulator plugin, and the scheduling of its runs.
class Simulator {
 public:
  /// `spec` lets another process make the same one.
  Simulator(std::vector<ScenarioModel> scenarios, const Workers& workers, std::string spec,
            const std::optional<Isolation>& isolation);

  /// The first scenario's, which has the inputs and the library of all.
  const PluginInstance& instance() const { return scenarios_[0].instance; }
  const std::vector<ScenarioModel>& scenarios() const { return scenarios_; }
  const std::vector<OutputColumn>& outputs() const { return outputs_; }
  bool deterministic() const { return least_trait(WINNOW_TRAIT_DETERMINISTIC) != 0; }
  /// Whether its runs can stop, be copied and go on.
  bool resumes() const {
    return scenarios_.size() == 1 && instance().trait(WINNOW_TRAIT_RESUMES) != 0;
  }
  bool serial() const { return serial_; }
  /// How many calls this process may make at once.
  std::size_t lanes() const;

  /// The columns of the stages that it is given from now on. At first they are its own outputs.
  void fill_columns(OutputIndex columns) { layout_ = {outputs_, std::move(columns)}; }

  /// Makes the pending runs of a stage, here and on any other ranks. One that `resumes` can
  /// make only the `legs` of them, and then replaces their states.
  void run(Stage& stage, const Finished& finished = {}, Legs* legs = nullptr);

  /// Comes before the first `call`.
  void prepare();
  /// Makes each run in every scenario, with the same seed. One that throws, or leaves a plain
  /// output not finite, is failed. Up to `lanes` threads may call at once.
  BatchResults call(const Batch& batch) const;

 private:
  double least_trait(const char* name) const;
  BatchResults call_here(const Batch& batch) const;
  void run_here(RunQueue& queue) const;

  std::vector<ScenarioModel> scenarios_;
  std::vector<std::string> input_names_;
  std::vector<OutputColumn> outputs_;
  OutputLayout layout_;
  bool serial_;
  std::size_t waiting_lanes_;  ///< above 0 if the work is done elsewhere, and calls only wait
  std::size_t cores_;          ///< that one run uses
  const Workers& workers_;
  std::string spec_;
  std::unique_ptr<WorkerPool> pool_;
  bool prepared_ = false;
};

/// A stage of pending runs. Point i is number `first_point + i` of its study; with common random
/// numbers every point gets the same seeds.
Stage plan_runs(Matrix inputs, std::span<const std::uint64_t> replicates, std::size_t columns,
                std::uint64_t study_seed, std::uint64_t first_point, bool common_random_numbers);

}  // namespace winnow
