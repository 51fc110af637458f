// The keys that say what is reported of a model's output.
#pragma once

#include "core/reporting.hpp"
#include "input/experiment/observed_series.hpp"

namespace winnow {

/// The series as its keys describe it, as yet without periods or weekday factors.
ReportedSeries read_reporting(const ObservedColumn& series, bool is_cumulative,
                              const Calendar& calendar, Remarks& remarks);

/// The factors that `weekday` states, or that it asks to have estimated from these daily values.
std::vector<StatedNumber> read_weekday(const ObservedColumn& series,
                                       const std::map<double, double>& by_day, Remarks& remarks);

}  // namespace winnow
