// The outputs that an outside program printed, or wrote to a file.
#pragma once

#include <string>
#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

struct Printed {
  std::vector<std::string> names;
  Matrix values;  ///< a row per run; NaN is a missing value
};

/// Reads the named outputs. A single run may give name=value lines, JSON or a table, among other
/// text. Several runs must give a table, with a row per run or per step. With no `names`, every
/// named number is taken. Throws if a name or a run is absent.
Printed read_printed(const std::string& bytes, const std::vector<std::string>& names,
                     std::size_t runs);

/// Like `read_printed`, but then adds every time that was given of the series that `names` belong
/// to. If a series is present, any of its named times that are absent are NaN.
Printed read_printed_series(const std::string& bytes, const std::vector<std::string>& names,
                            std::size_t runs);

}  // namespace winnow
