#pragma once

#include <vector>

#include "input/tables/step_table.hpp"

namespace winnow {

/// Joins, side by side, files that hold different parts of the same runs, such as inputs in one and
/// outputs in another. Files that hold whole runs are left as they are. If no single column ties
/// them, the error points to `where`. If rows were `filtered`, a run that lacks a part is left out.
std::vector<RunSheet> join_sheets(std::vector<RunSheet> sheets, const WantedColumns& wanted,
                                  bool filtered, const Location& where, Remarks& remarks);

}  // namespace winnow
