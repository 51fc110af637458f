#include "input/text/weeks.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "input/text/dates.hpp"
#include "input/text/number.hpp"

namespace winnow {

std::optional<YearWeek> YearWeek::parse(std::string_view text, bool is_known) {
  constexpr std::size_t longest = 24;
  if (text.size() > longest) return std::nullopt;
  std::vector<std::string> numbers;
  std::string letters;
  bool in_number = false;
  for (const char c : lower_case(text)) {
    const bool is_digit = c >= '0' && c <= '9';
    if (is_digit && !in_number) numbers.emplace_back();
    if (is_digit) numbers.back() += c;
    if (!is_digit && std::string_view("-/_, ").find(c) == std::string_view::npos) letters += c;
    in_number = is_digit;
  }
  if (letters.empty() ? !is_known
                      : letters != "w" && letters != "wk" && letters != "week" && letters != "ew")
    return std::nullopt;
  if (numbers.size() == 1 && numbers[0].size() == 6)
    numbers = {numbers[0].substr(0, 4), numbers[0].substr(4)};
  std::ranges::sort(numbers, {}, &std::string::size);
  if (numbers.size() != 2 || numbers[0].size() > 2 || numbers[1].size() != 4) return std::nullopt;
  return YearWeek{std::stoi(numbers[1]), std::stoi(numbers[0])};
}

std::optional<double> YearWeek::first_day(WeekRule rule) const {
  const auto first_of = [&](int whole_year) {
    const double fourth = CivilDate{whole_year, 1, 4}.days().value_or(0);
    return fourth - (day_of_week(fourth) + (rule == WeekRule::mmwr ? 1 : 0)) % 7;
  };
  if (week < 1 || !CivilDate{year, 1, 1}.days()) return std::nullopt;
  const double day = first_of(year) + 7.0 * (week - 1);
  return day < first_of(year + 1) ? std::optional(day) : std::nullopt;
}

int day_of_week(double days) {
  return static_cast<int>(std::floor(days) - first_monday -
                          7 * std::floor((days - first_monday) / 7));
}

}  // namespace winnow
