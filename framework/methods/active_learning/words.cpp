#include <fmt/format.h>

#include "methods/active_learning/method.hpp"
#include "methods/shared/quantities.hpp"
#include "runtime/emulation/tuning.hpp"

namespace winnow::active_learning {
namespace {

std::string three_digits(double number) {
  return std::isnan(number) ? "" : fmt::format("{:.3g}", number);
}

std::string extreme_text(const std::string& output, const char* word, const Extreme& extreme) {
  std::vector<std::string> setting;
  for (const auto& [name, value] : extreme.inputs)
    setting.push_back(name + " = " + four_digits(value));
  return fmt::format("The {} predicted {} is {:.5g} ± {:.2g} (95%), at {}.", word, output,
                     extreme.mean, shared_tuning::rounded_z_95 * extreme.sd, listed(setting));
}

}  // namespace

Answer ActiveLearning::answer(const Result& result, const StudyRecord& record) {
  Answer answer{.table = {{"output", "error at most", "RMSE at most", "largest se", "threshold"}}};
  std::vector<std::string> short_of_goal;
  for (const ToldQuantity& quantity : quantities_of(record.problem)) {
    // A series is as good as its worst time.
    const auto worst = std::ranges::max(quantity.places, {}, [&](std::size_t j) {
      const OutputAccuracy& own = result.accuracy.at(j).second;
      return std::pair(!own.within_thresholds, std::fmax(0, own.largest_error));
    });
    const std::string& name = quantity.label;
    const OutputAccuracy& one = result.accuracy.at(worst).second;
    answer.table.push_back({name, three_digits(one.largest_error), three_digits(one.rmse),
                            three_digits(one.largest_se), three_digits(one.se_threshold)});
    if (!one.within_thresholds) short_of_goal.push_back(name);
    const Extremes* best = result.best.find(result.accuracy[worst].first);
    if (best == nullptr) {
      answer.worries.push_back("The output " + name +
                               " could not be emulated. Check its values in runs.csv.");
    } else if (best->maximum.mean == best->minimum.mean) {
      answer.findings.push_back("The output " + name + " does not vary.");
    } else if (answer.findings.size() < 3 * tuning::most_outputs_described) {
      answer.findings.push_back(
          fmt::format("The mean of {} can now be predicted to within {} anywhere.", name,
                      three_digits(one.largest_error)));
      if (quantity.is_series()) continue;
      answer.findings.push_back(extreme_text(name, "highest", best->maximum));
      answer.findings.push_back(extreme_text(name, "lowest", best->minimum));
    }
  }
  const LearningStop reason = result.stop_reason;
  answer.findings.push_back(
      fmt::format("It stopped after {} runs, because {}.", with_commas(record.runs.simulator_runs),
                  reason == LearningStop::thresholds
                      ? "it kept within the thresholds for enough rounds in a row"
                  : reason == LearningStop::budget ? "it reached max_runs"
                                                   : "no point was left that is worth a run"));
  if (reason == LearningStop::budget) {
    answer.worries.push_back(
        (short_of_goal.empty() ? "The thresholds have not held for long enough to be sure."
                               : "The thresholds were not met for " + listed(short_of_goal) + ".") +
        std::string(" Raise max_runs, and the same command goes on."));
  }
  if (result.status == LearningStatus::stalled) {
    answer.worries.push_back("The thresholds were not met for " + listed(short_of_goal) +
                             ", and more runs would not help. Check runs.csv for failures.");
  }
  if (result.failing_share >= tuning::least_failing_share_reported) {
    answer.worries.push_back("Runs seem to fail on " + percent(result.failing_share) +
                             " of the inputs' ranges. Nothing is claimed there.");
  }
  return answer;
}

Paragraph ActiveLearning::paragraph(const Result& result, const StudyRecord& record) {
  const Options acquisition = record.plugin("acquisition").value();
  Paragraph paragraph = result.fit.paragraph();
  paragraph.method.insert(
      0,
      fmt::format("Runs were chosen by active learning (Ellis et al. 2018) in {}, {}, until {}. ",
                  counted(result.rounds.size(), "round"),
                  acquisition.name() != defaults::learner ? "by " + in_words(acquisition.name())
                  : acquisition.given("rule").text == "resampling"
                      ? "where leave-one-out predictions differed most"
                      : "to lower the emulator's integrated variance",
                  result.stop_reason == LearningStop::thresholds
                      ? "its standard errors stayed within their thresholds"
                  : result.stop_reason == LearningStop::budget ? "the budget was spent"
                                                               : "no point was left to run"));
  paragraph.references.push_back(
      {"Ellis et al. 2018",
       "Ellis AG et al. (2018). Active learning for efficiently training emulators of "
       "computationally expensive mathematical models. arXiv."});
  return paragraph;
}

}  // namespace winnow::active_learning
