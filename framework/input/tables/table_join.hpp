#pragma once

#include <vector>

#include "input/tables/step_table.hpp"

namespace winnow {

/// Files that hold different parts of the same runs, such as inputs in one and outputs in another,
/// side by side. Files that each hold whole runs are left as they are. `where` is blamed if no one
/// column ties them. Once rows have been `filtered`, a run with a part missing is left out.
std::vector<RunSheet> join_sheets(std::vector<RunSheet> sheets, const WantedColumns& wanted,
                                  bool filtered, const Location& where, Remarks& remarks);

}  // namespace winnow
