// `where`: the rows of a table that meet a condition.
#pragma once

#include <optional>

#include "core/setting.hpp"
#include "input/tables/table.hpp"

namespace winnow {

/// The rows that meet a condition such as `version == "wolves" and date >= "2020-03-02"`. Nothing
/// if the condition names a column that the table lacks, unless it is `required` to have them.
std::optional<Table> rows_where(const Table& table, const Setting& condition, bool required,
                                Remarks& remarks);

/// Whether the condition seems to name this column.
bool mentions(const Setting& condition, const std::string& column);

[[noreturn]] void refuse_for_want_of_rows(const Setting& condition);

}  // namespace winnow
