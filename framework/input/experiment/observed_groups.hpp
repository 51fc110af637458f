// Why several rows of observations are of one time.
#pragma once

#include "input/tables/table.hpp"

namespace winnow {

/// The columns whose groups give each of the rows' `keys` to one row only. There are none if no key
/// repeats, or if no column tells such rows apart. The `taken` columns hold observations, and
/// `times` their times. Throws if the rows seem to be cases, or if only the user can choose.
std::vector<std::size_t> columns_that_tell_apart(const Table& table,
                                                 const std::vector<std::string>& keys,
                                                 const std::set<std::size_t>& taken,
                                                 const std::vector<std::size_t>& times,
                                                 Remarks& remarks);

}  // namespace winnow
