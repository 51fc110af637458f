#pragma once

#include <string>

#include "core/setting.hpp"

namespace winnow {

/// YAML text as a tree. Anchors and merge keys are expanded; a key given twice is an error.
Setting parse_yaml(const std::string& text, const std::string& source);

/// The entry of an experiment that a path such as "method.max_runs" names, which is added if it is
/// absent. A plugin given by its name alone becomes {name: ...} on the way to one of its options.
Setting& entry_at(Setting& root, std::string_view path, const Location& where);

/// Applies "key.path=value" from the command line. The value is YAML.
void apply_override(Setting& root, const std::string& assignment);

/// Gives a setting and all within it this place.
void relocate(Setting& setting, const Location& where);

}  // namespace winnow
