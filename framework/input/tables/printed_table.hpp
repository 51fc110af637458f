// Outputs that a program gave as a table, with a row per run or per step.
#pragma once

#include "input/tables/printed_names.hpp"

namespace winnow {

/// Reads the named outputs of some runs, or all if none is named. With `whole`, the other times of
/// their series and the other columns follow. Throws if a name or a run is absent.
PrintedColumns table_outputs(const std::string& text, const std::vector<std::string>& names,
                             std::size_t runs, bool whole);

}  // namespace winnow
