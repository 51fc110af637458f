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

/// Whether it is unique to a run in the tool that writes it, as BehaviorSpace's [run number] is.
bool names_a_run(const std::string& heading);
/// That, or a seed or a count of replicates, which tells runs apart only with their inputs.
bool numbers_runs(const std::string& heading);
bool counts_steps(const std::string& heading);
/// Any of those, row names, or one of winnow's own columns: never an input or an output unasked.
bool is_bookkeeping(const std::string& heading);

/// The columns that may hold times, the likeliest first.
std::vector<std::size_t> time_columns(const Table& table);

/// A time for each row. The whole column settles whether day or month comes first, and it is
/// refused if it cannot.
std::vector<SeriesTime> read_times(const Table& table, std::size_t column);

/// The table's numeric columns, other than `taken` and the bookkeeping.
std::vector<std::string> other_columns(const Table& table, const std::vector<std::string>& taken);

/// The different words of a column, sorted, if it holds a few that repeat as a setting's do.
std::vector<std::string> settings_in(const Table& table, std::size_t column);

}  // namespace winnow
