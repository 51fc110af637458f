// Tables of observations whose times run across their columns, as those of Johns Hopkins do.
#pragma once

#include "core/setting.hpp"
#include "input/tables/table.hpp"

namespace winnow {

bool has_times_across(const Table& table);

/// The same with a row for each time. `options` holds the keys of `observations:`.
Table with_times_down(const Table& table, const Setting& options, Remarks& remarks);

}  // namespace winnow
