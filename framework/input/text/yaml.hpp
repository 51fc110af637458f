#pragma once

#include <string>

#include "core/setting.hpp"

namespace winnow {

/// YAML text as a tree. Anchors and merge keys are expanded; a key given twice is an error.
Setting parse_yaml(const std::string& text, const std::string& source);

/// Gives a setting and all within it this place.
void relocate(Setting& setting, const Location& where);

}  // namespace winnow
