#pragma once

#include <cctype>
#include <cerrno>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <winnow/platform/fallbacks.hpp>

#ifdef __APPLE__
#include <xlocale.h>
#endif

namespace winnow::platform {

/// The number that the whole text spells, as `std::from_chars` reads it. Apple's C++ library lacks
/// that function for real numbers.
inline std::optional<double> read_real(std::string_view text) {
#ifdef __cpp_lib_to_chars
  if (!posix_only()) {
    double value = 0;
    const char* end = text.data() + text.size();
    const auto result = std::from_chars(text.data(), end, value);
    return result.ptr == end && result.ec == std::errc() ? std::optional(value) : std::nullopt;
  }
#endif
  // strtod would also take leading blanks, a plus sign and hexadecimal numbers.
  if (text.empty() || std::isspace(static_cast<unsigned char>(text[0])) != 0 || text[0] == '+' ||
      text.find_first_of("xX") != std::string_view::npos)
    return std::nullopt;
  const std::string terminated(text);
  char* end = nullptr;
  // A model may have switched the process to a locale with a decimal comma.
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  const locale_t before = uselocale(plain);
  errno = 0;
  const double value = std::strtod(terminated.c_str(), &end);
  const bool out_of_range = errno == ERANGE && (value == 0 || std::isinf(value));
  uselocale(before);
  return end == terminated.c_str() + text.size() && !out_of_range ? std::optional(value)
                                                                  : std::nullopt;
}

}  // namespace winnow::platform
