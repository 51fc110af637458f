// A date is held as its days from 1970-01-01.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace winnow {

inline constexpr double days_per_month = 365.25 / 12;
/// The date from which Excel counts its days.
inline constexpr double excel_epoch = -25569;

struct CivilDate {
  int year = 1970, month = 1, day = 1;

  static CivilDate of(double days);
  /// Nothing if there is no such date.
  std::optional<double> days() const;
};

/// The same day of a later month, or that month's last if it is shorter.
double add_months(double days, int months);
/// From 1, for a name in lower case or its first three letters or more.
std::optional<int> month_named(std::string_view word);
/// Whether a date is written with no day, as in 2020-03 or Mar 2020.
bool names_a_month(std::string_view date);

/// A date read with the day first and with the month first. The two differ only for forms such as
/// 03/04/2020.
struct DateReadings {
  std::optional<double> day_first, month_first;

  bool is_date() const { return day_first || month_first; }
  bool ambiguous() const { return day_first && month_first && *day_first != *month_first; }
};

/// Decides whether the day or the month comes first in a set of dates, from those that can be read
/// only one way round.
class DateOrder {
 public:
  void add(const DateReadings& date);
  /// Whether some dates need the day first, and others the month.
  bool inconsistent() const { return day_first_ && month_first_; }
  bool is_settled() const { return day_first_ != month_first_; }
  /// Returns the date, or nothing if it is ambiguous and those added do not settle it.
  std::optional<double> resolve(const DateReadings& date) const;

 private:
  bool day_first_ = false, month_first_ = false;
};

/// Takes 2020-03-02, 2020/3/2, 2/3/2020, 2.3.20, 2 Mar 2020, March 2nd, 2020, 2020-W10 (its Monday)
/// and 2020-03 (its first day), each with or without a time of midnight.
DateReadings read_date(std::string_view text);

/// The same with any time of day, which is dropped.
DateReadings read_day(std::string_view text);

/// Returns the date, or nothing if the text is ambiguous or not a date.
std::optional<double> parse_date(std::string_view text);

/// Formats a date as 2020-03-02.
std::string date_text(double days);

}  // namespace winnow
