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

std::string number_in_words(const StatedNumber& number) {
  return number.input.empty() ? fmt::format("{:g}", number.value)
                              : "'" + number.input + "', which was estimated";
}

std::string what_was_reported(const Problem& problem) {
  std::vector<std::string> sentences;
  for (const ReportedSeries& series : problem.reported) {
    std::vector<std::string> steps;
    const auto& [kind, numbers] = series.delay;
    if (series.output_is_total) steps.emplace_back("turned into increments");
    if (kind == ReportDelay::weights) steps.emplace_back("delayed by stated weights");
    if (kind > ReportDelay::weights) {
      std::string name = ReportDelay::names.at(kind);
      std::ranges::replace(name, '_', '-');
      steps.push_back(
          fmt::format("delayed ({}, with a mean of {}{})", name, number_in_words(numbers[0]),
                      numbers.size() > 1 ? ", and an sd of " + number_in_words(numbers[1]) : ""));
    }
    if (series.aggregate != Aggregate::none)
      steps.push_back(std::string(series.aggregate == Aggregate::sum ? "summed" : "averaged") +
                      " over each observation's period");
    if (!series.weekday.empty()) steps.emplace_back("weighted by the day of the week");
    if (!series.pool.empty()) steps.emplace_back("taken as a share of a multinomial count");
    if (series.share.value != 1)
      steps.push_back("multiplied by a reported share of " + number_in_words(series.share));
    if (!steps.empty())
      sentences.push_back(
          fmt::format("Before it was compared with the data, the output '{}' was {}. ",
                      series.output, listed(steps)));
  }
  // A series for each of many groups would fill the paragraph.
  constexpr std::size_t most_told = 4;
  std::string text;
  for (const std::string& sentence :
       std::span(sentences).first(std::min(sentences.size(), most_told)))
    text += sentence;
  return text + (sentences.size() > most_told
                     ? fmt::format("The experiment's file states this for {} more series. ",
                                   sentences.size() - most_told)
                     : "");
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
      what_was_varied(record) + what_was_reported(record.problem) + own.method +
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
