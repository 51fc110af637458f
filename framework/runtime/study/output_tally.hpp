#pragma once

#include <deque>
#include <map>
#include <set>

#include "core/run_table.hpp"

namespace winnow {

/// What a set of runs gave under each name, in their columns or loose beside them.
struct OutputTally {
  struct GivenQuantity {
    bool plain = false, plain_has_column = false;
    bool series_without_plain = false, plain_beside_several_times = false;
    std::set<std::string> in_columns{}, loose_times{};  ///< the names of its times
    std::size_t most_loose_times = 0;                   ///< in one run

    /// A list of one value is read both as a number and as a series. Longer lists in other runs
    /// show that it was a series.
    bool only_stands_in() const { return series_without_plain && !plain_beside_several_times; }
  };

  std::map<std::string, GivenQuantity> quantities;
  /// How many plain names have no column: in all runs together, and at most in one.
  std::size_t loose_names = 0, most_loose_names = 0;

  OutputTally(const std::deque<Stage>& stages, const std::vector<OutputColumn>& columns);
};

}  // namespace winnow
