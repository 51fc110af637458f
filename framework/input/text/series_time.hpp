// The times of a series, and names such as cases[12] and cases[2020-03-02].
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace winnow {

struct SeriesTime {
  double value = 0;
  bool dated = false;  ///< the value is a date

  static std::optional<SeriesTime> parse(std::string_view text);
  /// Times that differ only by rounding get the same text.
  std::string text() const;
};

struct TimedName {
  std::string series;
  SeriesTime time;

  static std::optional<TimedName> parse(std::string_view name);
  std::string text() const { return series + "[" + time.text() + "]"; }
};

/// The series that a name is a time of, or else the name itself.
std::string series_or_name(const std::string& name);

/// Whether runs share their times well enough for each time to be a column. A model that reports at
/// every event fails this, since it has far more distinct times than its longest run has.
bool times_are_shared(std::size_t distinct, std::size_t longest_run);

/// Converts between dates and a model's own time.
struct Calendar {
  std::optional<double> start{};  ///< the date of time 0
  double days_per_step = 1;

  /// If the steps are whole months of the calendar, how many; otherwise 0.
  int months_per_step() const;
  /// The model's time at a date. There must be a start.
  double steps_at(double date) const;
  /// A date as a number, or a number as a date; nothing if there is no start, or no such date.
  std::optional<SeriesTime> other_form(SeriesTime time) const;
};

}  // namespace winnow
