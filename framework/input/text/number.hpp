#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace winnow {

/// A number with a decimal point, whatever the locale: 0.5, .5, +1e-3, 1.5D-3, 20_000, Inf, .inf,
/// NaN. Reading what `number_text` wrote gives the same bits.
std::optional<double> parse_number(std::string_view text);

/// true, yes, on; false, no, off; in any case.
std::optional<bool> parse_flag(std::string_view text);

/// The shortest text that reads back exactly. NaN and infinities are spelled as R reads them.
std::string number_text(double value);

std::string lower_case(std::string_view text);

}  // namespace winnow
