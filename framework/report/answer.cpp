#include "report/answer.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "core/errors.hpp"

namespace winnow {

namespace {

Answer answer_so_far(const Json& summary) {
  Answer answer{{fmt::format("The study has not finished. It has made {} runs so far.",
                             with_commas(summary.at("simulator_runs")))}};
  if (summary.contains("waves")) {
    const Json& wave = summary["waves"].back();
    answer.findings.push_back(
        fmt::format("After wave {}, the inputs that may match fill {:.2g} of their ranges.",
                    wave.at("wave").get<int>(), wave.at("volume").get<double>()));
  }
  answer.worries.emplace_back(
      "Nothing here is final. If the study was stopped, the same 'winnow run' goes on with it.");
  return answer;
}

}  // namespace

std::string percent(const Json& share) { return fmt::format("{:.0f}%", 100 * share.get<double>()); }

std::string four_digits(double value) {
  return std::abs(value) >= 1000 && std::abs(value) < 1e7 ? fmt::format("{:.0f}", value)
                                                          : fmt::format("{:.4g}", value);
}

std::string with_commas(std::size_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

Answer answer_of(const Json& summary) {
  const Json& method = summary.at("method");
  const bool waiting = summary.contains("waiting_for");
  Answer answer =
      summary.at("status") == "unfinished" ? answer_so_far(summary)
      : method == "history_matching"       ? matching_answer(summary)
      : waiting                            ? Answer{}
      : method == "active_learning"        ? learning_answer(summary)
      : method == "outcome_sampling"       ? outcome_answer(summary)
      : method == "emulation"
          ? emulation_answer(summary)
          : Answer{{fmt::format("The design has {} points.", with_commas(summary.at("points")))}};
  if (waiting) {
    const Json& wanted = summary["waiting_for"];
    answer.findings.push_back(fmt::format(
        "It needs {} {}runs for {}. Run your model once at each row of next_points.csv, with that "
        "row's seed. Add the {} {} to the rows, put them in the study's folder 'returned', in any "
        "order and any number of files, and run this command again. It goes on once three quarters "
        "are back; leave a failed run's outputs empty.",
        with_commas(wanted.at("runs")), wanted.at("runs") < wanted.at("of") ? "more " : "",
        wanted.at("stage").get<std::string>(),
        wanted.at("outputs").size() == 1 ? "column" : "columns", listed(wanted.at("outputs"))));
  }
  if (const std::size_t missing = summary.at("missing_runs"); missing > 0) {
    answer.worries.push_back(
        fmt::format("{} runs never came back. The answer holds if their loss had nothing to do "
                    "with their results.",
                    with_commas(missing)));
  }
  const std::size_t failed = summary.at("failed_runs").get<std::size_t>() +
                             summary.at("failed_verification_runs").get<std::size_t>();
  if (failed > 0) {
    answer.worries.push_back(
        fmt::format("{} runs failed, and nothing was learned from them. runs.csv gives the inputs "
                    "and message of each.",
                    with_commas(failed)));
  }
  return answer;
}

}  // namespace winnow
