#pragma once

#include "methods/method.hpp"
#include "methods/outcome_sampling/result.hpp"
#include "methods/outcome_sampling/settings.hpp"

namespace winnow::outcome_sampling {

class OutcomeSampling {
 public:
  static constexpr const char* name = "outcome_sampling";
  static constexpr const char* summary = "Finds how likely an outcome is, and at which inputs";
  static constexpr std::size_t usual_fits = 4;
  using Settings = OutcomeSettings;
  using Result = OutcomeResult;

  OutcomeSampling(const Experiment& experiment, Options options);
  Json identity() const;
  std::size_t most_runs() const;
  std::optional<RunLimit> run_limit() const;
  Result run(Study& study) const;

  static Answer answer(const Result& result, const StudyRecord& record);
  static Paragraph paragraph(const Result& result, const StudyRecord& record);
  static void add_page_data(const Result& result, const StudyRecord& record,
                            const StoredStudy& study, Json& page);
  static NamedTable predict(const StoredStudy& study, const Matrix& points);

 private:
  OutcomeSampler sampler() const {
    return settings_.by_chains ? OutcomeSampler::mcmc : OutcomeSampler::classifier;
  }

  Options options_;
  OutcomeSettings settings_;
  Constraint outcome_;
  PluginInstance emulator_;
  Options acquisition_options_;
  PluginInstance acquisition_;
};

}  // namespace winnow::outcome_sampling
