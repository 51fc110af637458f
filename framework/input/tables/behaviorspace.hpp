// The forms in which NetLogo's BehaviorSpace saves an experiment. The first line names the form.
#pragma once

#include <optional>
#include <string>

namespace winnow {

/// The text of the table form, for a file in the spreadsheet form or one that was saved again with
/// each line as one quoted cell. Nothing for any other text. The form of statistics is refused.
std::optional<std::string> behaviorspace_as_table(const std::string& text,
                                                  const std::string& source);

}  // namespace winnow
