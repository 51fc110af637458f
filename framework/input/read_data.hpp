// `data:`, a table of runs that exist already.
#pragma once

#include <string>
#include <vector>

#include "core/input_space.hpp"
#include "core/outputs.hpp"
#include "core/run_table.hpp"
#include "core/setting.hpp"
#include "input/table.hpp"

namespace winnow {

/// The table's numeric columns, other than `taken`, row names and winnow's own bookkeeping.
std::vector<std::string> other_columns(const Table& table, const std::vector<std::string>& taken);

/// An input that spans the values in its column, for a study with no simulator to declare it. It
/// needs no column if the user's `entry` for it fixes it.
InputRange input_of_data(const Table& table, const std::string& name, const Setting& entry);

/// A run per row. The outputs at `required` must have columns; a row with none of them is failed.
Stage read_runs(const Table& table, const InputSpace& space,
                const std::vector<OutputColumn>& outputs, const std::vector<std::size_t>& required);

}  // namespace winnow
