// The forms in which NetLogo's BehaviorSpace saves an experiment. The first line names the form.
#pragma once

#include <optional>
#include <string>

namespace winnow {

/// Converts to the table form a file that is in the spreadsheet form, or that was saved again with
/// each line as one quoted cell. Returns nothing for any other text. Throws for the statistics
/// form.
std::optional<std::string> behaviorspace_as_table(const std::string& text,
                                                  const std::string& source);

}  // namespace winnow
