#pragma once

#include <set>

#include "core/remarks.hpp"
#include "core/run_table.hpp"

namespace winnow {

/// Enters the runs' own notes in the account, and returns the outputs that they gave at a time, or
/// under a name, that has no column.
std::set<std::string> account_for_runs(const Stage& stage, const std::vector<OutputColumn>& columns,
                                       Remarks& account);

/// The entry for such outputs. If the runs are not stored they are lost, which gets a warning.
Unused outputs_without_columns(const std::set<std::string>& names, bool stored);

}  // namespace winnow
