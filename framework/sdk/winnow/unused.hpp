// How a simulator tells the study that it was given something which it did not use. The study lists
// it under `unused` in summary.json.
#pragma once

#include <string>
#include <string_view>

namespace winnow {

/// A trait or an added output whose name begins with this is a note, and no number of the model.
inline constexpr std::string_view unused_mark = "unused:";

/// The values that such a trait or output takes. Only the second gets a warning.
inline constexpr double harmless = 0, may_change_answer = 1;

/// The name for a note. `what` is a phrase such as "the constant 'price'", and `why` is one or more
/// full sentences that stand by themselves, and say what to do.
inline std::string unused_note(std::string_view what, std::string_view why) {
  return std::string(unused_mark).append(what).append("\n").append(why);
}

}  // namespace winnow
