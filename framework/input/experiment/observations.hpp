// Tables of observations as people keep them. docs/observations.md lists the forms.
#pragma once

#include "core/reporting.hpp"
#include "input/experiment/experiment_file.hpp"
#include "input/experiment/observed_times.hpp"

namespace winnow {

/// Where the targets of one series came from.
struct ObservedStream {
  std::string output, column{}, group{};
  Location where{};
  bool is_multinomial = false;
  /// If the user has not said whether rows cover periods: the gap between rows, in days where they
  /// have dates. Otherwise 0.
  double unexplained_gap = 0;
  bool dated = false, are_counts = false;
  RowLabel label = RowLabel::none;
  double last_time = 0;
};

struct ObservedData {
  /// The entries of `targets:` and `observations:` as one map, whether they were written in it or
  /// in tables.
  Setting targets{Setting::map};
  std::vector<ReportedSeries> reported{};
  std::map<std::string, ObservedStream> streams{};  ///< by the series that their targets name
  std::set<std::string> named{};  ///< the keys of the targets that came from tables
  /// By key, the time of each row that is dated later than its period starts.
  std::map<std::string, SeriesTime> row_times{};

  static ObservedData read(const ExperimentFile& file, const Calendar& calendar, Remarks& remarks);
  /// `options` holds the keys of `observations:`.
  void add_table(Table table, const Setting& options, const Calendar& calendar,
                 const Setting& fit_until, Remarks& remarks);

  /// The inputs that stand for numbers of a likelihood or of the reporting.
  std::vector<std::string> inputs() const;
};

}  // namespace winnow
