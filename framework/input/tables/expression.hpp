#pragma once

#include <string>
#include <vector>

#include "core/errors.hpp"
#include "core/input_space.hpp"

namespace winnow {

/// A condition on named numbers, such as `a + b <= 1` or `x1 <= x2 <= x3 and not (c > 2)`. Names
/// are matched as they are written, spaces and symbols included; back quotes around one are
/// allowed. `kind` says what the names are, for errors.
Constraint parse_condition(const std::string& text, const std::vector<std::string>& names,
                           const std::string& kind, const Location& where);

/// The names in a condition that are not among these.
std::vector<std::string> other_names(const std::string& condition,
                                     const std::vector<std::string>& names);

}  // namespace winnow
