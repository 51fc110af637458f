// The columns that are worked out from the model's own: sums over periods, shares and delays. They
// are filled whenever runs are loaded and are never stored, so changing one makes no run again.
#pragma once

#include <deque>

#include "core/run_table.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// The model's columns, and then those of the reported series. Each of those goes on past its last
/// observation for as long as the model's series does.
std::vector<OutputColumn> with_reported_columns(std::vector<OutputColumn> columns,
                                                const std::vector<ReportedSeries>& reported,
                                                const Calendar& calendar);

/// The period of a reported series' column.
Period period_of(const Problem& problem, const OutputIndex& index, std::size_t column);

void fill_reported(Stage& stage, const Problem& problem);

/// These columns, with each reported or derived one replaced by those of the model's that it rests
/// on.
std::vector<std::size_t> model_columns(const Problem& problem,
                                       std::span<const std::size_t> columns);

/// Why the model's series cannot give a reported column, as sentences; empty if it can. With
/// `may_be_longer`, a period after the series' end is no fault.
std::string fault_of_reported(const Problem& problem, const OutputIndex& index, std::size_t column,
                              bool may_be_longer);

/// Warnings where the runs suggest that a series is a running total and it is taken for none, or
/// the reverse.
std::vector<std::string> doubts_about_totals(const Problem& problem,
                                             const std::deque<Stage>& stages);

}  // namespace winnow
