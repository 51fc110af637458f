// Changes to a table that come before its rows are read as runs or observations.
#pragma once

#include "input/tables/step_table.hpp"

namespace winnow {

/// Removes the last rows if they are labelled as totals or averages, or sum the rows above them.
Table without_totals(Table table, Remarks& remarks);

/// Lists become series: a cell such as [12 13] gives NAME[1] and NAME[2], and BehaviorSpace's lists
/// form gives REPORTER[0], REPORTER[1] and so on.
Table with_list_cells(Table table, const WantedColumns& wanted);
Table with_reporters_as_columns(Table table, const WantedColumns& wanted);

}  // namespace winnow
