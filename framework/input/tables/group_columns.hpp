// Runs whose tables have a row for each time and group, such as age or state.
#pragma once

#include "input/tables/column_roles.hpp"

namespace winnow {

/// The name of one group's series, such as cases_0-14.
std::string group_series(const std::string& column, const std::string& group);

/// If a wanted output is no column but a group's series, gives each group columns of its own. Where
/// the table has one column of values, a group's name alone stands for its series.
Table with_groups_as_columns(Table table, const WantedColumns& wanted);

}  // namespace winnow
