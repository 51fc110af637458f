#include "input/text/dates.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <vector>

#include "input/text/number.hpp"
#include "input/text/text_file.hpp"

namespace winnow {
namespace {

struct DatePart {
  int number = 0;
  std::size_t digits = 0;  ///< 0 for the name of a month
};

std::optional<double> days_of(DatePart year, DatePart month, DatePart day) {
  namespace chrono = std::chrono;
  // Two-digit years from 69 on are in the 1900s, as in R and Python.
  constexpr int first_short_year_of_the_1900s = 69;
  if (year.digits == 2) year.number += year.number < first_short_year_of_the_1900s ? 2000 : 1900;
  if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits == 0 ||
      day.digits > 2)
    return std::nullopt;
  const chrono::year_month_day date{chrono::year(year.number), chrono::month(month.number),
                                    chrono::day(day.number)};
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(chrono::sys_days(date).time_since_epoch().count());
}

/// ISO 8601: week 1 holds 4 January.
std::optional<double> monday_of(DatePart year, int week) {
  const auto fourth = days_of(year, {1, 1}, {4, 1});
  if (!fourth || week < 1 || week > 53) return std::nullopt;
  constexpr double a_monday_long_ago = 4 - 7e6;
  return *fourth - std::fmod(*fourth - a_monday_long_ago, 7) + 7 * (week - 1);
}

std::optional<int> month_named(std::string_view word) {
  constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (std::size_t i = 0; i < months.size() && word.size() >= 3; ++i) {
    if (months[i].starts_with(word)) return static_cast<int>(i) + 1;
  }
  return std::nullopt;
}

std::string without_midnight(std::string text) {
  const std::size_t colon = text.find(':');
  const std::size_t start = text.find_last_of(" t", colon);
  if (colon == std::string::npos || start == std::string::npos) return text;
  const std::string clock = text.substr(start + 1, text.find_first_of("+-z ", colon) - start - 1);
  if (clock.find_first_not_of("0:.") == std::string::npos) text.resize(start);
  return text;
}

}  // namespace

DateReadings read_date(std::string_view given) {
  constexpr std::size_t longest = 40;
  if (given.size() > longest) return {};
  const std::string text = without_midnight(lower_case(trimmed(given)));
  std::vector<DatePart> parts;
  bool week = false;
  for (std::size_t at = 0; (at = text.find_first_not_of("-/., ", at)) != std::string::npos;) {
    const std::size_t digits = std::min(text.find_first_not_of("0123456789", at), text.size()) - at;
    const std::string word =
        text.substr(at, digits > 0 ? digits : text.find_first_of("-/., 0123456789", at) - at);
    at += word.size();
    if (digits > 4) return {};
    if (digits > 0) {
      parts.push_back({std::stoi(word), digits});
    } else if (const auto month = month_named(word)) {
      parts.push_back({*month, 0});
    } else if (word == "w" && parts.size() == 1) {
      week = true;
    } else if (word != "st" && word != "nd" && word != "rd" && word != "th") {
      return {};
    }
  }
  const auto certain = [](std::optional<double> days) { return DateReadings{days, days}; };
  if (parts.size() == 2 && parts[0].digits == 4 && !parse_number(text))
    return certain(week ? monday_of(parts[0], parts[1].number)
                        : days_of(parts[0], parts[1], {1, 1}));
  if (parts.size() == 2 && parts[0].digits == 0 && parts[1].digits == 4)
    return certain(days_of(parts[1], parts[0], {1, 1}));
  if (parts.size() != 3 || week) return {};
  if (parts[0].digits == 4) return certain(days_of(parts[0], parts[1], parts[2]));
  const DateReadings both{days_of(parts[2], parts[1], parts[0]),
                          days_of(parts[2], parts[0], parts[1])};
  // Nobody writes the month first with points between.
  if (parts[1].digits == 0 || (parts[0].digits > 0 && std::ranges::count(text, '.') == 2))
    return certain(both.day_first);
  return parts[0].digits == 0 ? certain(both.month_first) : both;
}

void DateOrder::add(const DateReadings& date) {
  day_first_ |= date.day_first && !date.month_first;
  month_first_ |= date.month_first && !date.day_first;
}

std::optional<double> DateOrder::resolve(const DateReadings& date) const {
  if (!date.ambiguous()) return date.day_first ? date.day_first : date.month_first;
  if (day_first_ == month_first_) return std::nullopt;
  return day_first_ ? date.day_first : date.month_first;
}

std::optional<double> parse_date(std::string_view text) {
  return DateOrder().resolve(read_date(text));
}

std::string date_text(double days) {
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(std::lround(days)))};
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

}  // namespace winnow
