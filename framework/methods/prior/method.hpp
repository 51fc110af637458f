#pragma once

#include "methods/method.hpp"

namespace winnow::prior {

struct PriorSettings {
  std::size_t draws;
  static PriorSettings read(Options& options) {
    return {options.count("draws", 10'000, "draws from the priors", {100, 1e6})};
  }
};

struct PriorResult {
  ByName<InputPosterior> inputs{};
  std::vector<NamedTable> tables{};
  void fields(Fields& json) {
    json.constant("status", "done");
    json.field("inputs", inputs);
  }
};

class PriorMethod {
 public:
  static constexpr const char* name = prior_method;
  static constexpr const char* summary = "Draws from the priors, to project or decide with no data";
  static constexpr std::size_t usual_fits = 0;
  using Settings = PriorSettings;
  using Result = PriorResult;

  PriorMethod(const Experiment& experiment, Options options);
  Json identity() const;
  static std::size_t most_runs() { return 0; }
  static std::optional<RunLimit> run_limit() { return std::nullopt; }
  Result run(Study& study) const;

  static Answer answer(const Result& result, const StudyRecord& record);
  static Paragraph paragraph(const Result& result, const StudyRecord& record);
  static void add_page_data(const Result& /*result*/, const StudyRecord& /*record*/,
                            const StoredStudy& /*study*/, Json& /*page*/) {}
  static std::optional<ModelFit> fit(const Result& result, const StudyRecord& record);
  static constexpr auto predict = nullptr;

 private:
  PriorSettings settings_;
};

}  // namespace winnow::prior
