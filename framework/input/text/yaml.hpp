#pragma once

#include <string>

#include "core/setting.hpp"

namespace winnow {

/// YAML text as a tree. Anchors and merge keys are expanded; a key given twice is an error.
Setting parse_yaml(const std::string& text, const std::string& source);

/// Applies "key.path=value" from the command line. The value is YAML. A plugin given by its name
/// alone becomes {name: ...} when one of its options is set.
void apply_override(Setting& root, const std::string& assignment);

/// Gives a setting and all within it this place.
void relocate(Setting& setting, const Location& where);

}  // namespace winnow
