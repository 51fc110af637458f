#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/errors.hpp"
#include "report/answer.hpp"

namespace winnow {
namespace {

/// The inputs with the largest total indices, such as "a (52%) and b (31%)".
std::string leading_inputs(const Json& indices) {
  constexpr std::size_t most_shown = 5;
  std::vector<std::pair<double, std::string>> ranked;
  for (const auto& [name, index] : indices.items()) ranked.emplace_back(index.at("total"), name);
  std::ranges::sort(ranked, std::greater());
  std::vector<std::string> shown;
  for (const auto& [total, name] : ranked) {
    if (total >= 0.01 && shown.size() < most_shown)
      shown.push_back(fmt::format("{} ({:.0f}%)", name, 100 * total));
  }
  return shown.empty() ? "no input" : listed(shown);
}

}  // namespace

Answer emulation_answer(const Json& summary) {
  Answer answer{.table = {{"output", "verdict", "left-out error", "coverage", "noise"}}};
  const Json sensitivity = summary.value("sensitivity", Json::object());
  for (const auto& [name, output] : summary.at("validation").items()) {
    const std::string verdict = output.at("verdict");
    const std::string reason = output.at("reason");
    std::vector<std::string>& row = answer.table.emplace_back(std::vector{name, verdict});
    if (verdict != "good") {
      answer.worries.push_back(fmt::format(
          "The emulator of {} is {}: {}. {}", name, verdict == "failed" ? "missing" : verdict,
          reason,
          verdict == "failed" ? "Check its values in runs.csv." : "More runs should help."));
    }
    if (verdict == "failed") continue;
    const Json& own = output.at("leave_one_out");
    row.insert(row.end(),
               {fmt::format("{:.3g}", own.at("rmse").get<double>()), percent(own.at("coverage")),
                summary.at("outputs").value(name, Json::object()).value("noise", "")});
    if (!sensitivity.contains(name)) continue;
    const Json& share = summary.at("noise_share").at(name);
    answer.findings.push_back(
        fmt::format("The mean of {} depends most on {}.{}", name, leading_inputs(sensitivity[name]),
                    share > 0 ? " Noise is " + percent(share) + " of its variance." : ""));
  }
  if (!sensitivity.empty())
    answer.findings.emplace_back("The shares in brackets are total Sobol indices.");
  const auto good = std::ranges::count_if(
      summary.at("validation"), [](const Json& one) { return one.at("verdict") == "good"; });
  const std::size_t outputs = summary["validation"].size();
  const std::size_t runs =
      summary.at("simulator_runs").get<std::size_t>() + summary.at("data_runs").get<std::size_t>();
  answer.findings.insert(
      answer.findings.begin(),
      fmt::format("From {} runs, {}.", with_commas(runs),
                  outputs > 1
                      ? fmt::format("the emulators of {} of the {} outputs are good", good, outputs)
                  : good > 0 ? "the emulator is good"
                             : "the emulator is not good yet"));
  if (summary.value("dependent_inputs", false)) {
    answer.worries.emplace_back(
        "The constraints tie inputs together. A first-order index then includes what an input "
        "tells of the others, and a total index is only what it does with the others held still, "
        "so the first may be the larger.");
  }
  return answer;
}

}  // namespace winnow
