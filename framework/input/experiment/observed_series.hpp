// The series that a table of observations holds. docs/observations.md lists the forms.
#pragma once

#include "input/experiment/observed_times.hpp"
#include "input/tables/group_columns.hpp"

namespace winnow {

struct ObservedValue {
  std::optional<SeriesTime> time;  ///< nothing for a plain output
  Setting entry;                   ///< with the keys of a target that its row gives
  std::size_t order = 0;           ///< among all of its table's

  /// NaN if it has none, as a bound has not.
  double value() const;
  void set(const std::string& key, const std::string& text);
};

struct ObservedColumn {
  std::string column, group;
  RowLabel label = RowLabel::none;
  bool names_ends = false;
  /// The keys that apply to it: those for its group, its column and the whole table, in that order.
  std::vector<const Setting*> options{};
  bool has_own_output = false;  ///< its group has an `output` to itself
  std::vector<ObservedValue> values{};

  std::string name() const { return group_series(column, group); }
  const Setting& option(const std::string& key) const;
};

/// Whether each row names its series in a column.
bool is_long_form(const Table& table);

/// `options` holds the keys of `observations:`, and must outlive the result.
std::vector<ObservedColumn> read_observed_series(const Table& table, const Setting& options,
                                                 const Calendar& calendar, Remarks& remarks);

}  // namespace winnow
