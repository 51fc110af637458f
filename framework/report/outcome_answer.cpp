#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "report/answer.hpp"

namespace winnow {

Answer outcome_answer(const Json& summary) {
  Answer answer;
  const auto number = [&](const char* key) {
    return summary.at(key).is_number() ? summary[key].get<double>() : 0;
  };
  const std::string outcome = summary.at("outcome");
  const std::string runs = with_commas(summary.at("simulator_runs"));
  if (summary.at("status") == "never_seen") {
    answer.findings.push_back(fmt::format(
        "The outcome '{}' never held in {} runs. Its probability is below {:.2g} (95% bound).",
        outcome, runs, number("probability_upper_bound")));
    return answer;
  }
  if (!summary.at("inputs").empty())
    answer.table.push_back(
        {"input", "median given the outcome", "90% interval", "under the prior"});
  for (const auto& [name, input] : summary.at("inputs").items()) {
    answer.table.push_back({name, four_digits(input.at("median")),
                            interval_text(input.at("interval_90")),
                            interval_text(input.at("prior_interval_90"))});
  }
  answer.findings.push_back(fmt::format(
      "Over the priors, the outcome '{}' has probability {:.3g} (95% interval {}), from {} runs.",
      outcome, number("probability"), interval_text(summary.at("probability_interval")), runs));
  answer.findings.emplace_back("'winnow predict' gives its probability at any inputs.");
  if (number("effective_sample_size") < 30) {
    answer.worries.push_back(
        fmt::format("The draws are worth only {:.0f} independent ones, so the interval and the map "
                    "are rough. Raise max_runs.",
                    number("effective_sample_size")));
  }
  if (summary.contains("r_hat") && number("r_hat") > 1.1) {
    answer.worries.push_back(fmt::format(
        "The chains have not mixed (R-hat {:.2f}). Raise max_runs, or use the default sampler.",
        number("r_hat")));
  }
  if (summary.contains("complement") && summary["complement"].at("agrees") == false) {
    answer.worries.push_back(
        fmt::format("The outcome and its complement add up to {:.3f}, not 1. Raise max_runs.",
                    summary["complement"].at("sum").get<double>()));
  }
  if (number("failed_share") > 0) {
    answer.worries.push_back(
        fmt::format("A failed run counts as one in which the outcome did not hold. The probability "
                    "may be higher by up to {:.2g}.",
                    number("failed_share")));
  }
  return answer;
}

}  // namespace winnow
