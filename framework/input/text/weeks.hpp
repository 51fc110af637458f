// Numbered weeks. A date is held as its days from 1970-01-01.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace winnow {

/// 5 January 1970, in the days that dates count.
inline constexpr double first_monday = 4;

/// Week 1 holds 4 January in both. ISO weeks begin on Monday, and the CDC's MMWR weeks on Sunday.
enum class WeekRule : std::uint8_t { iso, mmwr };

struct YearWeek {
  int year = 0, week = 0;

  /// Takes 2020-W09, 2020W9, 2020 week 9, 2020EW09 and W09 2020. If the text `is_known` to be a
  /// week, it also takes 2020-09, 9/2020 and 202009.
  static std::optional<YearWeek> parse(std::string_view text, bool is_known);
  /// Nothing if that year has no such week.
  std::optional<double> first_day(WeekRule rule) const;
};

/// From 0 for a Monday to 6 for a Sunday.
int day_of_week(double days);

}  // namespace winnow
