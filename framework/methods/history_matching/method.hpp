#pragma once

#include "methods/history_matching/result.hpp"
#include "methods/history_matching/setup.hpp"
#include "methods/method.hpp"

namespace winnow::history_matching {

class HistoryMatching {
 public:
  static constexpr const char* name = "history_matching";
  static constexpr const char* summary =
      "Rules out implausible inputs, wave after wave, and leaves those that may match";
  static constexpr std::size_t usual_fits = 5;
  using Settings = MatchingSettings;
  using Result = MatchingResult;

  HistoryMatching(const Experiment& experiment, Options options);
  Json identity() const;
  std::size_t most_runs() const;
  std::optional<RunLimit> run_limit() const;
  Result run(Study& study) const;
  static Result so_far(const Store& store);
  static std::optional<ModelFit> fit(const Result& result, const StudyRecord& record);

  static Answer answer(const Result& result, const StudyRecord& record);
  static Paragraph paragraph(const Result& result, const StudyRecord& record);
  static void add_page_data(const Result& result, const StudyRecord& record,
                            const StoredStudy& study, Json& page);
  /// The last wave's predictions, each target's implausibility, and whether a point is in the
  /// region.
  static NamedTable predict(const StoredStudy& study, const Matrix& points);

 private:
  Options options_;
  MatchingSetup setup_;
  bool deterministic_;
};

}  // namespace winnow::history_matching
