// What the columns of a table of runs are for, going by the names that common tools give them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/tables/table.hpp"
#include "input/text/series_time.hpp"

namespace winnow {

/// The names that an experiment gives. Those of a kind that it leaves empty are to be guessed.
struct WantedColumns {
  std::vector<std::string> inputs{};
  std::vector<std::string> outputs{};  ///< plain ones, whole series, or single times
  std::string join{};                  ///< the column that ties files together, if it is given

  std::vector<std::string> all() const;
  /// The outputs, with each series once and without its times.
  std::vector<std::string> output_bases() const;
};

/// Whether this column is unique to a run in the tool that writes it, like BehaviorSpace's [run
/// number].
bool is_run_id(const std::string& heading);
/// Whether it is a run's id, a seed or a replicate number. The last two identify a run only
/// together with its inputs.
bool numbers_runs(const std::string& heading);
bool counts_steps(const std::string& heading);
/// Whether it numbers runs or steps, holds row names, or is one of winnow's own columns. Such a
/// column is never guessed to be an input or an output.
bool is_bookkeeping(const std::string& heading);

/// How likely this heading is to name times, where lower is likelier. Nothing if it names none.
std::optional<std::size_t> time_heading_rank(const std::string& heading);

/// The columns that may hold times, the likeliest first.
std::vector<std::size_t> time_columns(const Table& table);

/// Whether times fall back while others beside them move on, as weeks do beside years. Sorting by
/// them would then put the steps in a wrong order.
bool starts_again(std::span<const double> times, std::span<const double> coarser);

/// Returns a time for each row. The whole column decides whether dates have the day or the month
/// first, and this throws if that stays ambiguous.
std::vector<SeriesTime> read_times(const Table& table, std::size_t column);

/// A cell as a date, without any time of day.
DateReadings day_in(const Table& table, std::size_t row, std::size_t column);
/// The same for these rows, which must all have one.
std::vector<double> read_days(const Table& table, std::size_t column,
                              std::span<const std::size_t> rows);
/// Whether a column holds only whole numbers that Excel would show as dates from 1954 to 2119.
bool holds_excel_dates(const Table& table, std::size_t column);
/// Tells some of a table's rows whether the day or the month comes first in its dates.
void note_date_orders(const Table& whole, Table& part);

/// The first of these headings that the table has, each after the prefix.
std::optional<std::size_t> first_column(const Table& table,
                                        const std::vector<std::string>& headings,
                                        const std::string& prefix = {});
/// A row's cells in these columns, with underscores between them.
std::string joined_cells(const Table& table, std::size_t row, std::span<const std::size_t> columns);

/// The table's numeric columns, other than `taken` and the bookkeeping.
std::vector<std::string> other_columns(const Table& table, const std::vector<std::string>& taken);

/// Returns the distinct words of a column, sorted, if there are few and they repeat as a setting's
/// values would. Otherwise returns none.
std::vector<std::string> settings_in(const Table& table, std::size_t column);

}  // namespace winnow
