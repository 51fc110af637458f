#include "input/text/dates.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <vector>

#include "input/text/number.hpp"
#include "input/text/text_file.hpp"
#include "input/text/weeks.hpp"

namespace winnow {
namespace {

struct DatePart {
  int number = 0;
  std::size_t digits = 0;  ///< 0 for the name of a month
};

std::optional<double> days_of(DatePart year, DatePart month, DatePart day) {
  // Two-digit years from 69 on are in the 1900s, as in R and Python.
  constexpr int first_short_year_of_the_1900s = 69;
  if (year.digits == 2) year.number += year.number < first_short_year_of_the_1900s ? 2000 : 1900;
  if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits == 0 ||
      day.digits > 2)
    return std::nullopt;
  return CivilDate{year.number, month.number, day.number}.days();
}

/// The text before its time of day, and whether that time is midnight.
std::pair<std::string, bool> without_clock(std::string text) {
  const std::size_t colon = text.find(':');
  const std::size_t start = text.find_last_of(" t", colon);
  if (colon == std::string::npos || start == std::string::npos) return {text, true};
  const std::string clock = text.substr(start + 1, text.find_first_of("+-z ", colon) - start - 1);
  text.resize(start);
  return {text, clock.find_first_not_of("0:.") == std::string::npos};
}

}  // namespace

CivilDate CivilDate::of(double days) {
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(std::lround(days)))};
  return {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day()))};
}

std::optional<double> CivilDate::days() const {
  namespace chrono = std::chrono;
  const chrono::year_month_day date{chrono::year(year), chrono::month(month), chrono::day(day)};
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(chrono::sys_days(date).time_since_epoch().count());
}

double add_months(double days, int months) {
  const CivilDate date = CivilDate::of(days);
  const auto first_of = [&](int later) {
    const int count = std::max(12 * date.year + date.month - 1 + later, 0);
    return CivilDate{count / 12, count % 12 + 1, 1}.days().value_or(HUGE_VAL);
  };
  return std::min(first_of(months) + date.day, first_of(months + 1)) - 1;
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

bool names_a_month(std::string_view date) {
  const auto digits = std::ranges::count_if(date, [](char c) { return c >= '0' && c <= '9'; });
  const auto marks = std::ranges::count_if(
      date, [](char c) { return c == '-' || c == '/' || c == '.' || c == ' '; });
  return marks == 1 && digits >= 4 && digits <= 6 && !YearWeek::parse(date, false);
}

DateReadings read_day(std::string_view text) {
  return text.find(':') == std::string_view::npos
             ? read_date(text)
             : read_date(without_clock(lower_case(text)).first);
}

DateReadings read_date(std::string_view given) {
  constexpr std::size_t longest = 40;
  if (given.size() > longest) return {};
  const auto [text, is_midnight] = without_clock(lower_case(trimmed(given)));
  if (!is_midnight) return {};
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
    return certain(week ? YearWeek{parts[0].number, parts[1].number}.first_day(WeekRule::iso)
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
  const CivilDate date = CivilDate::of(days);
  return fmt::format("{:04}-{:02}-{:02}", date.year, date.month, date.day);
}

}  // namespace winnow
