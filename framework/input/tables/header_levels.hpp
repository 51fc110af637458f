#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "input/text/csv.hpp"

namespace winnow {

struct JoinedHeader {
  std::vector<std::string> names;
  int line;        ///< the number of the header's first line
  CsvReader rest;  ///< at the first row
};

/// Reads the header that pandas writes for columns with several levels: a line per level, then one
/// that names the index. A level of times gives names such as cases[2020-03-02], and any other
/// level gives names such as cases.mean.
std::optional<JoinedHeader> read_header_levels(std::string_view text, char delimiter,
                                               const std::set<std::string>& expected,
                                               const std::string& source);

}  // namespace winnow
