#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "input/text/csv.hpp"

namespace winnow {

struct JoinedHeader {
  std::vector<std::string> names;
  int line;        ///< its first
  CsvReader rest;  ///< at the first row
};

/// The header that pandas writes for columns of several levels: a line for each, then one that
/// names the index. A level of times gives cases[2020-03-02], and any other cases.mean.
std::optional<JoinedHeader> read_header_levels(std::string_view text, char delimiter,
                                               const std::set<std::string>& expected,
                                               const std::string& source);

}  // namespace winnow
