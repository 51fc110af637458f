#pragma once

#include "methods/shared/study_record.hpp"
#include "methods/shared/words.hpp"
#include "report/csv_writer.hpp"
#include "runtime/scenarios/measures.hpp"

namespace winnow::projection {

/// The 90% bands' coverage below which to warn. It is low as held-back values are correlated.
inline constexpr double least_held_back_coverage = 0.7;
inline constexpr const char* missed_bands =
    "The bands miss many of the held-back observations. The model may lack something that "
    "changed; do not trust it beyond the data.";

/// What is asked for of a forecast in the hubverse's columns.
struct ForecastForm {
  std::vector<double> levels{};
  std::size_t samples = 0;
  bool with_observation_error = true;
  std::optional<SeriesTime> reference{};  ///< of horizon 0; by default the last observation's end
  /// Further columns that are the same in every row, such as the location.
  std::vector<std::pair<std::string, std::string>> labels{};
  std::optional<std::string> target{};  ///< a hub's name for the only observed series

  bool is_asked_for() const { return !levels.empty() || samples > 0; }
  void add_label(const std::string& column, const std::string& value);
  /// Refuses a form that does not suit these observations.
  void check(const Problem& problem) const;
};

/// Where each time of an observed series stands in a forecast.
class ForecastCalendar {
 public:
  ForecastCalendar(const Problem& problem, std::optional<SeriesTime> reference = {});

  SeriesTime reference() const { return reference_; }
  /// The last day of a period that is summed over, or else the column's own date or time.
  SeriesTime end_of(std::size_t column) const;
  /// The steps of its series by which a column is later than the reference.
  double horizon_of(std::size_t column) const;

 private:
  const Problem& problem_;
  OutputIndex index_;
  SeriesTime reference_{-HUGE_VAL};
};

/// All that is worked out from a projection's runs.
struct ProjectionAnalysis {
  const Projection& projection;
  const ModelFit& fit;
  ForecastForm form{};
  std::vector<std::string> rows = row_names(projection);
  std::vector<ProjectedQuantity> quantities = quantities_in(projection);
  std::vector<ForecastScore> scores = score_held_back(projection, fit);
  Answer answer = closing_words();

  /// Drivers are reported from this row on: for the differences, or for the only scenario.
  std::size_t first_explained_row() const {
    return rows.size() > 1 ? projection.scenarios.size() : 0;
  }

  Answer closing_words() const;
  /// Sentences for a paper.
  std::string methods_text() const;
  /// The contents of projection.json.
  Json summary() const;
  /// Writes the CSV files and returns their names. It removes an earlier projection's stale files.
  std::vector<std::string> write_tables(const std::filesystem::path& folder) const;
  void write_forecast(CsvWriter& csv) const;
  std::vector<std::string> doubts_about_forecast() const;
  /// Saves the data for the report, which reads them back with `page_of_latest`.
  void save_page_data(const std::filesystem::path& folder) const;
};

/// These end a row of scores, or that of their headings.
void write_score_headings(CsvWriter& csv);
void write_score(CsvWriter& csv, const OutputColumn& output, const ForecastScore& score);

std::filesystem::path page_file(const std::filesystem::path& folder);
std::filesystem::path decision_page_file(const std::filesystem::path& folder);
/// The data in one of those two files. Null if there are none, or the fit has changed since.
Json page_of_latest(const StudyRecord& record, const std::filesystem::path& file);
/// The number of draws of the folder's latest projection, if it has one.
std::optional<std::size_t> draws_of_latest(const std::filesystem::path& folder);
/// Whether the folder holds the files of a projection or a decision that came from another fit.
bool is_of_another_fit(const StudyRecord& record, const std::filesystem::path& folder);
/// Removes the results of the latest projection and decision. Their runs stay.
void remove_files(const std::filesystem::path& folder);
void remove_decision_files(const std::filesystem::path& folder);

}  // namespace winnow::projection
