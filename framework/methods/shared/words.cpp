#include "methods/shared/words.hpp"

#include <fmt/format.h>

#include <cmath>

#include "runtime/study/defaults.hpp"

namespace winnow {

std::string percent(double share) { return fmt::format("{:.0f}%", std::round(100 * share)); }

std::string interval_text(const Interval& ends) {
  return four_digits(ends[0]) + " to " + four_digits(ends[1]);
}

std::string error_text(double se) {
  return std::isnan(se) ? "" : four_digits(std::stod(fmt::format("{:.2g}", se)));
}

std::string four_digits(double value) {
  const double size = std::abs(value);
  return size >= 1e4 && size < 1e7
             ? fmt::format("{:.0f}", value)
             : fmt::format("{:.{}g}", value, size >= 1e3 && size < 1e4 ? 5 : 4);
}

std::string with_commas(std::size_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string counted(std::size_t count, const std::string& noun) {
  return with_commas(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string in_words(const std::string& plugin) {
  const auto* found = std::ranges::find(defaults::in_words, plugin, &defaults::Phrase::plugin);
  return found != defaults::in_words.end() ? found->words : "the plugin '" + plugin + "'";
}

}  // namespace winnow
