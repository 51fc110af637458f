#include "input/text/series_time.hpp"

#include <fmt/format.h>
#include <cmath>

#include "input/text/dates.hpp"
#include "input/text/number.hpp"

namespace winnow {

std::optional<SeriesTime> SeriesTime::parse(std::string_view text) {
  if (const auto number = parse_number(text))
    return std::isfinite(*number) ? std::optional(SeriesTime{*number + 0.0}) : std::nullopt;
  if (const auto date = parse_date(text)) return SeriesTime{*date, true};
  return std::nullopt;
}

std::string SeriesTime::text() const {
  return dated ? date_text(value) : fmt::format("{:.12g}", value);
}

std::optional<TimedName> TimedName::parse(std::string_view name) {
  const std::size_t bracket = name.ends_with(']') ? name.rfind('[') : std::string_view::npos;
  if (bracket == std::string_view::npos || bracket == 0) return std::nullopt;
  const auto time = SeriesTime::parse(name.substr(bracket + 1, name.size() - bracket - 2));
  if (!time) return std::nullopt;
  return TimedName{std::string(name.substr(0, bracket)), *time};
}

std::string series_or_name(const std::string& name) {
  const auto timed = TimedName::parse(name);
  return timed ? timed->series : name;
}

bool times_are_shared(std::size_t distinct, std::size_t longest_run) {
  // Runs that begin and end at different times may span a few times the longest of them.
  constexpr std::size_t longest_runs_spanned = 4;
  return distinct <= longest_runs_spanned * longest_run;
}

int Calendar::months_per_step() const {
  const double months = days_per_step / days_per_month;
  // 30.44 and 30.42 days are both meant as a month, but 30 is not.
  constexpr double tolerance = 0.002;
  const bool is_whole = std::abs(months - std::round(months)) < tolerance * months;
  return is_whole && days_per_step != std::round(days_per_step) && months < 1000
             ? static_cast<int>(std::lround(months))
             : 0;
}

double Calendar::steps_at(double date) const {
  const double first = start.value();
  if (months_per_step() == 0) return (date - first) / days_per_step;
  auto months = static_cast<int>(std::floor((date - first) / days_per_month)) + 1;
  while (add_months(first, months) > date &&
         add_months(first, months - 1) < add_months(first, months))
    --months;
  const double from = add_months(first, months);
  return (months + (date - from) / std::max(add_months(first, months + 1) - from, 1.0)) /
         months_per_step();
}

std::optional<SeriesTime> Calendar::other_form(SeriesTime time) const {
  if (!start) return std::nullopt;
  if (time.dated) return SeriesTime{steps_at(time.value)};
  constexpr double most_days = 1e6;  // some 2,700 years
  const double days = time.value * days_per_step;
  if (const double months = time.value * months_per_step(); months_per_step() > 0) {
    if (!(std::abs(months - std::round(months)) < 1e-6 && std::abs(days) < most_days))
      return std::nullopt;
    return SeriesTime{add_months(*start, static_cast<int>(std::lround(months))), true};
  }
  if (!(std::abs(days - std::round(days)) < 1e-6 && std::abs(days) < most_days))
    return std::nullopt;
  return SeriesTime{*start + std::round(days), true};
}

}  // namespace winnow
