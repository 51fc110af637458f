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

/// Looks at the replicates of runs that come near a target. There are two modes if they gather both
/// there and at a far value, with a valley between that chance does not explain. Failing that,
/// it looks at all replicates for a mode at an extreme.
std::optional<ModeSplit> find_modes(const Runs& runs, const std::vector<Target>& targets);

/// Without the runs of the other mode. They stay where the data's mode is rare among the nearest
/// runs, since there they are what shows that the point does not match.
Runs keep_mode(const Runs& runs, const ModeSplit& split);

}  // namespace winnow::history_matching
