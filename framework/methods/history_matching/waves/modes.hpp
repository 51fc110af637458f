// Outputs with two modes, such as an outbreak that may die early. The data come from one of them.
#pragma once

#include <optional>
#include <vector>
#include <winnow/runs.hpp>

#include "core/target.hpp"
#include "runtime/store/fields.hpp"

namespace winnow::history_matching {

/// A run is in the data's mode if one output is on the target's side of a threshold.
struct ModeSplit {
  std::size_t target;
  double threshold;
  bool above;
  WINNOW_FIELDS(target, threshold, above)

  bool holds(std::span<const double> outputs) const {
    return !(above ? outputs[target] < threshold : outputs[target] > threshold);
  }
};

/// Looks for two modes among the replicates of runs near a target: one cluster there and one far
/// away, with a valley between them that chance does not explain. Failing that, it looks in all
/// replicates for a mode at an extreme value.
std::optional<ModeSplit> find_modes(const Runs& runs, const std::vector<Target>& targets);

/// Drops the runs of the other mode, except where the data's mode is rare among nearby runs. There
/// they are the evidence that the point does not match.
Runs keep_mode(const Runs& runs, const ModeSplit& split);

}  // namespace winnow::history_matching
