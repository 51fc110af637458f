#include "report/answer.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace winnow {

std::string percent(const Json& share) { return fmt::format("{:.0f}%", 100 * share.get<double>()); }

std::string with_commas(std::size_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

Answer answer_of(const Json& summary) {
  const Json& method = summary.at("method");
  Answer answer =
      method == "history_matching"   ? matching_answer(summary)
      : method == "active_learning"  ? learning_answer(summary)
      : method == "outcome_sampling" ? outcome_answer(summary)
      : method == "emulation"
          ? emulation_answer(summary)
          : Answer{{fmt::format("The design has {} points.", with_commas(summary.at("points")))}};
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
