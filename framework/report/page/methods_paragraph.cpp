#include "report/page/methods_paragraph.hpp"

#include <fmt/format.h>

#include "methods/method.hpp"
#include "runtime/study/defaults.hpp"

namespace winnow::page {
namespace {

std::string what_was_varied(const StudyRecord& record) {
  const Problem& problem = record.problem;
  const std::string simulator = record.simulator_name();
  const bool named = !simulator.empty() && std::ranges::count(defaults::adapters, simulator) == 0;
  const std::size_t constraints = problem.space.constraints().size();
  std::string text =
      fmt::format("We varied {} of the simulator{}{}. ",
                  counted(problem.space.dimension(), "input"), named ? " '" + simulator + "'" : "",
                  constraints == 0 ? "" : ", under " + counted(constraints, "constraint"));
  if (problem.scenarios.empty()) return text;
  return text + "Each point was run in the scenarios " + listed(problem.scenarios) +
         ", with common random numbers. ";
}

std::string how_series_were_emulated(const StudyRecord& record, bool has_emulator) {
  std::vector<std::string> names;
  for (const auto& times : record.problem.series_to_join())
    names.push_back(record.problem.emulated_output(times[0]).series);
  if (names.empty() || !has_emulator) return "";
  return "The series " + listed(names) + (names.size() > 1 ? " were" : " was") +
         " emulated through principal components (Higdon et al. 2008), and the variance that those "
         "left out was counted as error. ";
}

std::string runs_used(const StudyRecord& record) {
  const RunCounts& runs = record.runs;
  const std::optional<Options> design = record.plugin("design");
  std::vector<std::string> parts;
  if (runs.simulator_runs > 0) {
    parts.push_back(counted(runs.simulator_runs, "run") +
                    (design ? ", starting from " + in_words(design->name()) : ""));
  }
  if (runs.data_runs > 0) parts.push_back(counted(runs.data_runs, "existing run"));
  if (parts.empty()) return "";
  return "The study used " + listed(parts) + ". " +
         (runs.failed_runs > 0 ? "Of these, " + with_commas(runs.failed_runs) + " failed. " : "");
}

}  // namespace

Json methods_paragraph(const StudyRecord& record) {
  Paragraph own = record.result ? record.method.paragraph(record) : Paragraph();
  const std::string text =
      what_was_varied(record) + own.method +
      how_series_were_emulated(record, own.emulates_outputs) + runs_used(record) + own.after_runs +
      fmt::format("The analysis used winnow {}, with seed {}.",
                  record.experiment.at("version").get<std::string>(), record.problem.seed);
  own.references.push_back(
      {"Higdon et al. 2008",
       "Higdon D, Gattiker J, Williams B, Rightley M (2008). Computer model calibration using "
       "high-dimensional output. Journal of the American Statistical Association 103(482)."});
  std::ranges::sort(own.references, {},
                    [](const Reference& one) { return std::string_view(one.citation); });
  Json references = Json::array();
  for (const auto& [citation, in_full] : own.references) {
    if (text.find(citation) != std::string::npos) references.push_back(in_full);
  }
  return {{"text", text}, {"references", references}};
}

}  // namespace winnow::page
