#pragma once

#include "methods/emulation/result.hpp"
#include "methods/emulation/settings.hpp"
#include "methods/method.hpp"
#include "runtime/emulation/emulator_choice.hpp"
#include "runtime/emulation/saved_emulator.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow::emulation {

class Emulation {
 public:
  static constexpr const char* name = "emulation";
  static constexpr const char* summary =
      "Fits an emulator, or surrogate, validates it, and makes a sensitivity analysis";
  static constexpr std::size_t usual_fits = 2;
  using Settings = EmulationSettings;
  using Result = EmulationResult;

  Emulation(const Experiment& experiment, Options options);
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
  std::size_t replicates(bool exact) const;
  std::size_t budget(bool exact) const;
  /// Runs a few points twice, to see whether replicates would be wasted.
  bool pilot_repeats_exactly(Study& study) const;
  void simulate(Study& study) const;
  Matrix feasible_draws(const Study& study, const InputSpace& space, std::size_t count,
                        const std::string& step) const;
  /// Fits an emulator to all runs, and a second to some of them so that the rest can test it.
  CheckedFit fit_and_validate(const Study& study, const Training& training) const;
  Result analyse(Study& study, const Training& training) const;

  Options options_;
  EmulationSettings settings_;
  FirstDesign design_;
  PluginInstance emulator_, sampler_;
  std::size_t dimension_;
  bool asks_for_runs_, has_data_, declared_exact_;
};

}  // namespace winnow::emulation
