#pragma once

#include "methods/active_learning/result.hpp"
#include "methods/active_learning/setup.hpp"
#include "methods/method.hpp"
#include "runtime/emulation/saved_emulator.hpp"

namespace winnow::active_learning {

class ActiveLearning {
 public:
  static constexpr const char* name = "active_learning";
  static constexpr const char* summary =
      "Lets the emulator choose each next run, until it is accurate enough";
  static constexpr std::size_t usual_fits = 10;
  using Settings = LearningSettings;
  using Result = LearningResult;

  ActiveLearning(const Experiment& experiment, Options options);
  Json identity() const;
  std::size_t most_runs() const;
  std::optional<RunLimit> run_limit() const;
  Result run(Study& study) const;

  static Answer answer(const Result& result, const StudyRecord& record);
  static Paragraph paragraph(const Result& result, const StudyRecord& record);
  static void add_page_data(const Result& result, const StudyRecord& record,
                            const StoredStudy& study, Json& page);
  static constexpr auto predict = predict_with_saved_emulator;

 private:
  Options options_;
  LearningSetup setup_;
  PluginInstance acquisition_;
};

}  // namespace winnow::active_learning
