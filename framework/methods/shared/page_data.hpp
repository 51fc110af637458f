// Data for the page that several methods give. report/web/src/study.ts describes the keys.
#pragma once

#include <functional>
#include "methods/shared/study_record.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow::page {

/// The most outputs that get figures. More would make the page slow and too large to mail.
inline constexpr std::size_t most_outputs = 24;
/// The number of draws that a pairwise map of means averages over, and the most inputs it shows.
inline constexpr std::size_t map_draws = 65536;
inline constexpr std::size_t most_mapped = 8;

/// The number of times of a long series that also get the figures of a single output.
inline constexpr std::size_t times_shown = 3;

/// The outputs that get figures, as ascending indices of the emulated outputs, targets first.
std::vector<std::size_t> shown_outputs(const Problem& problem);
std::vector<std::size_t> shown_targets(const Problem& problem);

/// The names of the series that get figures. Series with targets come first.
std::vector<std::string> shown_series(const Problem& problem);

/// A series' name and unit, and whether its axis has dates.
Json series_heading(const Problem& problem, const OutputColumn& any_time);
/// An output's position on the time axis: days from 1970-01-01 if the axis has dates.
double axis_time(const Problem& problem, const OutputColumn& output);

/// The first 2,000 points, in the order chosen: those of `design`, then those that were run.
Json points_of(const StudyRecord& record, const Matrix& design = {});
/// Adds each table to the page under its name, as rows of cells. Long tables are thinned.
void add_tables(const std::vector<NamedTable>& tables, const Problem& problem, Json& page);
/// `beliefs` gives, at each point, the mean, its sd and the noise sd of `count` quantities.
struct SliderSource {
  std::size_t count;
  std::function<Matrix(const Matrix&)> beliefs;
};
void add_sliders(const StudyRecord& record, const StoredStudy& study, const SliderSource& source,
                 Json& page);
/// Adds sliders that follow the study's saved emulator.
void add_sliders(const StudyRecord& record, const StoredStudy& study, Json& page);

}  // namespace winnow::page
