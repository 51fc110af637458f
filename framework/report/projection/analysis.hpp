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

  /// The rows whose drivers are told: the differences, or the one scenario.
  std::size_t first_explained_row() const {
    return rows.size() > 1 ? projection.scenarios.size() : 0;
  }

  Answer closing_words() const;
  /// For projection.json.
  Json summary() const;
  /// Gives the names of the CSV files. It removes any of an earlier projection that this one lacks.
  std::vector<std::string> write_tables(const std::filesystem::path& folder) const;
  /// For the report, which finds it by `page_of_latest`.
  void save_page_data(const std::filesystem::path& folder) const;
};

/// Null if there is none, or if the fit has changed since.
Json page_of_latest(const StudyRecord& record, const std::filesystem::path& folder);

}  // namespace winnow::projection
