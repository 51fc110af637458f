#include "input/text/number.hpp"

#include <fmt/format.h>

#include <cmath>
#include <winnow/platform/numbers.hpp>

#include "input/text/text_file.hpp"

namespace winnow {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::optional<double> parse_number(std::string_view text) {
  if (const auto value = platform::read_real(text)) return value;
  text = trimmed(text);
  // No number has a colon, a slash or a blank in it, nor a dash after a digit as a date has.
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (text[i] == ':' || text[i] == '/' || text[i] == ' ' ||
        (text[i] == '-' && is_digit(text[i - 1])))
      return std::nullopt;
  }
  std::string plain;
  if (text.starts_with("\xE2\x88\x92")) {  // the typographic minus
    plain = "-";
    text.remove_prefix(3);
  } else if (text.starts_with('+') || text.starts_with('-')) {
    plain = text[0] == '-' ? "-" : "";
    text.remove_prefix(1);
  }
  if (text.starts_with('-')) return std::nullopt;
  const std::string lower = lower_case(text);
  if (lower == ".inf" || lower == ".nan") return platform::read_real(plain + lower.substr(1));
  for (std::size_t i = 0; i < lower.size(); ++i) {
    const bool after_digit = i > 0 && is_digit(lower[i - 1]);
    if (lower[i] == '_' && after_digit && i + 1 < lower.size() && is_digit(lower[i + 1])) continue;
    plain += lower[i] == 'd' ? 'e' : lower[i];
  }
  return platform::read_real(plain);
}

std::optional<bool> parse_flag(std::string_view text) {
  const std::string word = lower_case(trimmed(text));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  return std::nullopt;
}

std::string number_text(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "Inf" : "-Inf";
  return fmt::format("{}", value);
}

}  // namespace winnow
