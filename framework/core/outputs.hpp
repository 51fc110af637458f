#pragma once

#include <optional>
#include <string>
#include <vector>

namespace winnow {

/// One number that a run gives: a plain output, or one time of a series, named `series[time]`.
struct OutputColumn {
  std::string name;
  std::string unit{};
  std::string meaning{};
  std::string series{};  ///< empty for a plain output
  double time = 0;
};

/// An observation that one output should match.
struct Target {
  enum Side : char { both, at_least, at_most };

  std::string name;
  std::size_t column = 0;  ///< among the outputs
  double value = 0;        ///< the observation, or the bound
  double sd = 0;           ///< of the observation
  Side side = both;
  std::optional<double> discrepancy_sd{};  ///< if the user states it for this target

  /// How far y is from the observation; 0 on the allowed side of a bound.
  double miss(double y) const {
    const double gap = y - value;
    return (side == at_least && gap > 0) || (side == at_most && gap < 0) ? 0 : gap;
  }
};

}  // namespace winnow
