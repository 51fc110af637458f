#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "core/errors.hpp"
#include "report/answer.hpp"

namespace winnow {
namespace {

std::string three_digits(const Json& number) {
  return number.is_number() ? fmt::format("{:.3g}", number.get<double>()) : "";
}

std::string extreme_text(const std::string& output, const char* word, const Json& extreme) {
  std::vector<std::string> setting;
  for (const auto& [name, value] : extreme.at("inputs").items())
    setting.push_back(name + " = " + four_digits(value));
  return fmt::format("The {} predicted {} is {:.5g} ± {:.2g} (95%), at {}.", word, output,
                     extreme.at("mean").get<double>(), 1.96 * extreme.at("sd").get<double>(),
                     listed(setting));
}

}  // namespace

Answer learning_answer(const Json& summary) {
  constexpr std::size_t most_outputs_shown = 3;
  Answer answer{.table = {{"output", "error at most", "RMSE at most", "largest se", "threshold"}}};
  std::vector<std::string> short_of_goal;
  for (const auto& [name, one] : summary.at("accuracy").items()) {
    answer.table.push_back({name, three_digits(one.at("largest_error")),
                            three_digits(one.at("rmse")), three_digits(one.at("largest_se")),
                            three_digits(one.at("se_threshold"))});
    if (one.at("within_thresholds") == false) short_of_goal.push_back(name);
    if (!summary.at("best").contains(name)) {
      answer.worries.push_back("The output " + name +
                               " could not be emulated. Check its values in runs.csv.");
    } else if (summary["best"][name].at("maximum").at("mean") ==
               summary["best"][name].at("minimum").at("mean")) {
      answer.findings.push_back("The output " + name + " does not vary.");
    } else if (answer.findings.size() < 3 * most_outputs_shown) {
      answer.findings.push_back(
          fmt::format("The mean of {} can now be predicted to within {} anywhere.", name,
                      three_digits(one.at("largest_error"))));
      answer.findings.push_back(extreme_text(name, "highest", summary["best"][name].at("maximum")));
      answer.findings.push_back(extreme_text(name, "lowest", summary["best"][name].at("minimum")));
    }
  }
  const Json& reason = summary.at("stop_reason");
  answer.findings.push_back(fmt::format(
      "It stopped after {} runs, because {}.", with_commas(summary.at("simulator_runs")),
      reason == "thresholds" ? "it kept within the thresholds for enough rounds in a row"
      : reason == "budget"   ? "it reached max_runs"
                             : "no point was left that is worth a run"));
  if (reason == "budget") {
    answer.worries.push_back(
        (short_of_goal.empty() ? "The thresholds have not held for long enough to be sure."
                               : "The thresholds were not met for " + listed(short_of_goal) + ".") +
        std::string(" Raise max_runs, and the same command goes on."));
  }
  if (summary.at("status") == "stalled") {
    answer.worries.push_back("The thresholds were not met for " + listed(short_of_goal) +
                             ", and more runs would not help. Check runs.csv for failures.");
  }
  if (const Json& share = summary.at("failing_share"); share >= 0.005) {
    answer.worries.push_back("Runs seem to fail on " + percent(share) +
                             " of the inputs' ranges. Nothing is claimed there.");
  }
  return answer;
}

}  // namespace winnow
