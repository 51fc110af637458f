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

/// The page data of the latest projection. Null if there is none, or the fit has changed since.
Json page_of_latest(const StudyRecord& record, const std::filesystem::path& folder);

}  // namespace winnow::projection
