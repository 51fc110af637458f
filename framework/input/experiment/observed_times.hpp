// When each row of observations is. docs/observations.md lists the forms.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/setting.hpp"
#include "input/tables/table.hpp"
#include "input/text/series_time.hpp"

namespace winnow {

/// What the rows' times say of their periods. A week or a month is held as its first day, unless it
/// is only numbered.
enum class RowLabel : std::uint8_t { none, week, month, numbered_week, numbered_month };

struct ObservedTimes {
  std::vector<std::size_t> columns;                ///< that the times were read from
  std::vector<std::optional<SeriesTime>> of_rows;  ///< nothing where a cell is empty
  RowLabel label = RowLabel::none;
  bool names_ends = false;  ///< the heading says that the dates end their periods

  /// `options` holds the keys of `observations:`. With `by_any_date`, a column of dates serves
  /// whatever its heading. Nothing if no column gives times.
  static std::optional<ObservedTimes> read(const Table& table, const Setting& options,
                                           const Calendar& calendar, bool by_any_date,
                                           Remarks& remarks);
};

/// Whether this heading names times, or a part of a date.
bool names_time_or_part(const std::string& heading);

/// The column that a key names.
std::size_t named_column(const Table& table, const Setting& name);

}  // namespace winnow
