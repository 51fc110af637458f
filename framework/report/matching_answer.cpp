#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "core/errors.hpp"
#include "report/answer.hpp"

namespace winnow {
namespace {

std::string effort_and_reason(const Json& summary) {
  const std::string reason = summary.at("stop_reason");
  const std::size_t waves = summary.at("waves").size();
  const std::size_t runs =
      summary.at("simulator_runs").get<std::size_t>() + summary.at("data_runs").get<std::size_t>();
  return fmt::format("It stopped after {} {} and {} runs, because {}.", waves,
                     waves == 1 ? "wave" : "waves", with_commas(runs),
                     reason == "goal" ? "enough of the region was forecast to match"
                     : reason == "converged"
                         ? "the emulators' uncertainty had become small beside the other terms"
                     : reason == "empty"     ? "the region was empty"
                     : reason == "max_waves" ? "it reached max_waves"
                     : reason == "waiting"   ? "it needs more runs"
                                             : "it reached max_runs");
}

void tell_conflict(const Json& conflict, Answer& answer) {
  const std::vector<std::string> targets = conflict.at("targets");
  answer.findings.push_back(fmt::format(
      "No inputs in these ranges match all of the targets. {} The least implausibility is {:.3g}.",
      targets.size() == 1 ? "The target " + listed(targets) + " is out of reach."
                          : "The targets " + listed(targets) + " conflict.",
      conflict.at("least_implausibility").get<double>()));
  const Json& least = conflict.at("least_discrepancy");
  std::vector<std::string> needed;
  for (const auto& [name, sd] : least.at("discrepancy_sd").items()) {
    needed.push_back(fmt::format("{:.3g} on {}", sd.get<double>(), name));
  }
  if (!needed.empty()) {
    answer.findings.push_back("A match needs a model discrepancy with an sd of at least " +
                              listed(needed) + ".");
  }
  const Json& runs = conflict.at("closest_runs");
  if (runs.empty()) return;
  answer.table.push_back({"closest run", "value"});
  for (const char* part : {"inputs", "outputs"}) {
    for (const auto& [name, value] : runs[0].at(part).items()) {
      answer.table.push_back({name, value.is_number() ? four_digits(value) : ""});
    }
  }
}

void tell_region(const Json& summary, Answer& answer) {
  const double volume = summary.at("volume");
  std::string finding =
      volume >= 0.001
          ? fmt::format("The inputs that may match fill {:.3g}% of their ranges.", 100 * volume)
          : fmt::format("The inputs that may match fill {:.2g} of their ranges.", volume);
  if (const Json& rate = summary.at("match_rate"); !rate.is_null()) {
    const Json& interval = summary.at("match_rate_interval");
    finding += fmt::format(
        " Of {} fresh points from there, {} matched every target (95% interval {} to {}).",
        summary.at("verification_points").get<long>(), percent(rate), percent(interval[0]),
        percent(interval[1]));
    if (const Json& bare = summary.at("match_rate_no_discrepancy"); bare != rate) {
      finding += fmt::format(" With no model discrepancy, {} did.", percent(bare));
    }
  } else {
    finding +=
        fmt::format(" The emulators forecast that {} of them match; no fresh runs checked it.",
                    percent(summary.at("forecast_match_rate")));
  }
  answer.findings.push_back(finding);
  answer.table.push_back({"input", "median", "90% posterior interval", "region"});
  for (const auto& [name, input] : summary.at("inputs").items()) {
    answer.table.push_back({name, four_digits(input.at("median")),
                            interval_text(input.at("interval_90")),
                            interval_text(input.at("region"))});
  }
}

void tell_worries(const Json& summary, Answer& answer) {
  if (summary.at("status") == "budget_spent") {
    answer.worries.emplace_back(
        "Much of the region does not match yet. Raise the limit that stopped it, and run the same "
        "command: the study goes on from here.");
  }
  std::vector<std::string> bounds;
  for (const Json& pressed : summary.value("pressed_bounds", Json::array())) {
    bounds.push_back(fmt::format("{} ({} end, {:g})", pressed.at("input").get<std::string>(),
                                 pressed.at("end").get<std::string>(),
                                 pressed.at("bound").get<double>()));
  }
  if (!bounds.empty()) {
    answer.worries.push_back("The best inputs press on the bounds of " + listed(bounds) +
                             ". Widen any of these that is not a natural limit.");
  }
  std::vector<std::string> unused;
  for (const auto& [name, output] : summary.at("waves").back().at("outputs").items()) {
    if (!output.at("used").get<bool>()) unused.push_back(name);
  }
  if (!unused.empty()) {
    answer.worries.push_back("The last emulator of " + listed(unused) +
                             " failed validation and ruled nothing out. More runs may mend that.");
  }
}

}  // namespace

Answer matching_answer(const Json& summary) {
  Answer answer;
  if (!summary.at("waves").empty()) {
    if (summary.contains("conflict")) {
      tell_conflict(summary.at("conflict"), answer);
    } else {
      tell_region(summary, answer);
    }
    answer.findings.push_back(effort_and_reason(summary));
    tell_worries(summary, answer);
  }
  if (const auto modes = summary.find("modes"); modes != summary.end()) {
    const bool above = modes->contains("at_least");
    answer.findings.push_back(
        fmt::format("The runs have two modes. Like the data, those that count have {} {} {:.3g}.",
                    modes->at("output").get<std::string>(), above ? "above" : "below",
                    modes->at(above ? "at_least" : "at_most").get<double>()));
  }
  return answer;
}

}  // namespace winnow
