#pragma once

#include "methods/method.hpp"
#include "methods/posterior/result.hpp"
#include "methods/posterior/settings.hpp"

namespace winnow::posterior {

class PosteriorMethod {
 public:
  static constexpr const char* name = "posterior";
  static constexpr const char* summary =
      "Draws from the posterior of the inputs by simulation-based inference, in place of ABC";
  static constexpr std::size_t usual_fits = 6;
  static constexpr std::nullptr_t predict = nullptr;
  using Settings = PosteriorSettings;
  using Result = PosteriorResult;

  PosteriorMethod(const Experiment& experiment, Options options);

  Json identity() const;
  std::size_t most_runs() const { return setup_.settings.max_runs; }
  std::optional<RunLimit> run_limit() const;
  Result run(Study& study) const;
  static std::optional<ModelFit> fit(const Result& result, const StudyRecord& record);

  static Answer answer(const Result& result, const StudyRecord& record);
  static Paragraph paragraph(const Result& result, const StudyRecord& record);
  static void add_page_data(const Result& result, const StudyRecord& record,
                            const StoredStudy& study, Json& page);

 private:
  Options options_;
  PosteriorSetup setup_;
};

}  // namespace winnow::posterior
