// Finds the JSON among a program's other lines.
#pragma once

#include <string>

#include "core/setting.hpp"

namespace winnow {

struct PrintedObject {
  Setting tree{};  ///< absent if there is none
  std::size_t start = 0, end = 0;
};

/// Parses the last object, or list of objects, that begins a line. It also accepts what Python
/// prints: NaN, None and single quotes.
PrintedObject last_object(const std::string& text);

}  // namespace winnow
