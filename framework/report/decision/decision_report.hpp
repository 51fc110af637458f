#pragma once

#include "methods/shared/words.hpp"
#include "runtime/decision/decision.hpp"
#include "runtime/inference/model_fit.hpp"

namespace winnow::decision {

/// A decision as words, files and the data of the page.
struct DecisionReport {
  const Decision& decision;
  const DecisionFile& file;
  const ModelFit& fit;
  std::vector<std::string> warnings_of_fit;
  Answer answer = closing_words();

  /// The first finding is the recommendation.
  Answer closing_words() const;
  /// What follows the fit's own paragraph in a paper.
  Paragraph paragraph() const;
  /// The contents of decision.json.
  Json summary() const;
  /// Writes the CSV files and returns their names. It removes an earlier decision's stale files.
  std::vector<std::string> write_tables(const std::filesystem::path& folder) const;
  void save_page_data(const std::filesystem::path& folder) const;
};

}  // namespace winnow::decision
