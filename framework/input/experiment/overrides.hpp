// Changes that are laid over an experiment, by --set or by a scenario.
#pragma once

#include <string>

#include "core/setting.hpp"

namespace winnow {

/// The entry of an experiment that a path such as "method.max_runs" names, which is added if it is
/// absent. A plugin given by its name alone becomes {name: ...} on the way to one of its options.
Setting& entry_at(Setting& root, std::string_view path, const Location& where);

/// Puts `value` at a path. A map changes only the keys that it has, at any depth, unless it states
/// the thing anew: another plugin, or a target or a range in another form.
void lay_over(Setting& root, const std::string& path, Setting value);

/// Applies "key.path=value" from the command line. The value is YAML.
void apply_override(Setting& root, const std::string& assignment);

}  // namespace winnow
