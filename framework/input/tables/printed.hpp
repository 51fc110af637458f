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

/// One run may give name=value lines, JSON or a table, among other chatter. Several give a table
/// with a row each. A table may have a row per step. With no `names`, every number that has one is
/// taken. Throws if a name or a run is absent.
Printed read_printed(const std::string& bytes, const std::vector<std::string>& names,
                     std::size_t runs);

/// The same, followed by every time that was given of the series that `names` belong to. A series
/// then stands for its names, which are NaN if they are absent.
Printed read_printed_series(const std::string& bytes, const std::vector<std::string>& names,
                            std::size_t runs);

}  // namespace winnow
