// Tables with a row per step, as BehaviorSpace, Mesa, EpiModel and nlrx write them.
#pragma once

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

/// Turns a row per step into a row per run. Each column keeps its value at the run's last step, and
/// each output also gets a column NAME[t] for every time. A table without steps is left as it is.
/// With `one_run`, all rows are known to belong to a single run.
RunSheet group_steps(Table table, const WantedColumns& wanted, Remarks& remarks,
                     bool one_run = false);

}  // namespace winnow
