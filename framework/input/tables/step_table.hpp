// Tables with a row per step, as BehaviorSpace, Mesa, EpiModel and nlrx write them.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "input/tables/column_roles.hpp"

namespace winnow {

/// A table with a row per run.
struct RunSheet {
  Table table;
  /// Columns that are known to be results, such as those that change within a run.
  std::set<std::string> results{};
};

/// Each column keeps its value at a run's last step, and each output gets a column NAME[t] for
/// every time too. A table that has no steps is left as it is. If it is known to hold `one_run`,
/// no column need say so.
RunSheet group_steps(Table table, const WantedColumns& wanted, Remarks& remarks,
                     bool one_run = false);

}  // namespace winnow
