#pragma once

#include "methods/shared/study_record.hpp"
#include "methods/shared/words.hpp"
#include "runtime/scenarios/measures.hpp"

namespace winnow::projection {

/// All that is worked out from a projection's runs.
struct ProjectionAnalysis {
  const Projection& projection;
  const ModelFit& fit;
  std::vector<std::string> rows = row_names(projection);
  std::vector<ProjectedQuantity> quantities = quantities_in(projection);
  std::vector<ForecastScore> scores = score_held_back(projection, fit);
  Answer answer = closing_words();

  /// Drivers are reported from this row on: for the differences, or for the only scenario.
  std::size_t first_explained_row() const {
    return rows.size() > 1 ? projection.scenarios.size() : 0;
  }

  Answer closing_words() const;
  /// The contents of projection.json.
  Json summary() const;
  /// Writes the CSV files and returns their names. It removes an earlier projection's stale files.
  std::vector<std::string> write_tables(const std::filesystem::path& folder) const;
  /// Saves the data for the report, which reads them back with `page_of_latest`.
  void save_page_data(const std::filesystem::path& folder) const;
};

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
/// What a projection records of the fit that it came from.
std::string checksum_of(const ModelFit& fit);

}  // namespace winnow::projection
