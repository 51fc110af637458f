#pragma once

#include <array>
#include <deque>
#include <vector>

#include "core/run_table.hpp"
#include "runtime/host/workers.hpp"

namespace winnow::lab {

/// Times every task of every parallel loop while a study runs on one thread, and from that bounds
/// its time on more: a loop takes at least its longest task, and at least its share of each core.
class ScalingProbe {
 public:
  static constexpr std::array<double, 4> cores{2, 8, 16, 64};
  using ByCores = std::array<double, cores.size()>;

  /// One at a time, and the workers must have one thread.
  explicit ScalingProbe(const Workers& workers);
  ~ScalingProbe();
  ScalingProbe(const ScalingProbe&) = delete;
  ScalingProbe& operator=(const ScalingProbe&) = delete;

  /// On one thread runs are made in a plain loop, so they are added from their records.
  void add_runs(const std::deque<Stage>& stages);

  /// The seconds spent in loops, and those that each count of cores would save.
  double in_loops() const { return levels_[0].in_loops; }
  const ByCores& saved() const { return levels_[0].saved; }

 private:
  struct Level {
    double in_loops = 0;
    ByCores saved{};

    void add_loop(double total, const ByCores& longest);
  };

  void loop(std::size_t count, void (*body)(void*, std::size_t), void* data);

  winnow_host& services_;
  winnow_host original_;
  std::vector<Level> levels_{1};  ///< the study, then each task that is under way
};

}  // namespace winnow::lab
