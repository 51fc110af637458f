#pragma once

#include "methods/method.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow::design {

struct DesignSettings {
  std::size_t max_runs;
  static DesignSettings read(Options& options) {
    return {options.count("max_runs", 10'000'000, "most rows to write", {1})};
  }
};

struct DesignResult {
  std::size_t points = 0;
  std::vector<NamedTable> tables{};
  void fields(Fields& json) {
    json.constant("status", "done");
    json.field("points", points);
  }
};

class DesignMethod {
 public:
  static constexpr const char* name = "design";
  static constexpr const char* summary = "Writes the design's points, and runs nothing";
  static constexpr std::size_t usual_fits = 0;
  using Settings = DesignSettings;
  using Result = DesignResult;

  DesignMethod(const Experiment& experiment, Options options);
  Json identity() const;
  std::size_t most_runs() const;
  static std::optional<RunLimit> run_limit() { return std::nullopt; }
  Result run(Study& study) const;

  static Answer answer(const Result& result, const StudyRecord& record);
  static Paragraph paragraph(const Result& result, const StudyRecord& record);
  static void add_page_data(const Result& result, const StudyRecord& record,
                            const StoredStudy& study, Json& page);
  static constexpr auto predict = nullptr;

 private:
  DesignSettings settings_;
  FirstDesign design_;
};

}  // namespace winnow::design
