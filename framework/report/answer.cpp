#include "report/answer.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "core/errors.hpp"

namespace winnow {

namespace {

/// Active learning and outcome sampling say in their own answers how they treat failures.
std::string failures_text(const Json& summary) {
  const bool matching = summary.contains("cutoffs");
  if (!matching && summary.at("method") != "emulation") return "";
  if (!summary.contains("failing_inputs")) return " They showed no pattern, and were left out.";
  std::vector<std::string> places;
  for (const auto& [name, ends] : summary["failing_inputs"].items())
    places.push_back(fmt::format("{} from {:.3g} to {:.3g}", name, ends[0].get<double>(),
                                 ends[1].get<double>()));
  return fmt::format(
      " They gather in {} of the inputs' ranges{}. {}",
      summary.at("failing_share") < 0.01 ? "under 1%" : percent(summary["failing_share"]),
      places.empty() ? "" : ", with " + listed(places),
      matching ? "That part is ruled out, so any match in it is lost: mend the model there if it "
                 "could hold one."
               : "Predictions there are extrapolated, and the indices include them: narrow the "
                 "ranges or mend the model.");
}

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

std::string interval_text(const Json& ends) {
  return four_digits(ends[0]) + " to " + four_digits(ends[1]);
}

std::string four_digits(double value) {
  const double size = std::abs(value);
  return size >= 1e4 && size < 1e7
             ? fmt::format("{:.0f}", value)
             : fmt::format("{:.{}g}", value, size >= 1e3 && size < 1e4 ? 5 : 4);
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
        fmt::format("{} {} failed; runs.csv gives the inputs and message of each.{}",
                    with_commas(failed), failed == 1 ? "run" : "runs", failures_text(summary)));
  }
  return answer;
}

}  // namespace winnow
