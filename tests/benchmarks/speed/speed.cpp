#include <fmt/format.h>

#include <algorithm>

#include "benchmarks/benchmarks.hpp"
#include "benchmarks/speed/parts.hpp"

namespace winnow::lab {

Json ask_peer(const Lab& lab, const std::string& arguments, int most_seconds) {
  constexpr int timed_out = 124;
  // Debian's own Python is the one that has Debian's packages.
  const Outcome outcome =
      shell(lab, fmt::format("timeout {} /usr/bin/python3 '{}' {}", most_seconds,
                             source_path("tests/benchmarks/speed/peers.py").string(), arguments));
  if (outcome.status == timed_out) return {};
  if (outcome.status != 0) throw std::runtime_error(arguments + ": " + outcome.err);
  return Json::parse(outcome.out);
}

void benchmark_speed(const Words& arguments) {
  using Part = std::pair<std::string, void (*)(Goals&)>;
  const std::vector<Part> parts{{"fits", time_fits},
                                {"predictions", time_predictions},
                                {"implausibility", time_implausibility},
                                {"designs", time_designs},
                                {"models", time_models},
                                {"overhead", time_overhead},
                                {"waiting", time_waiting},
                                {"study", time_study},
                                {"scaling", time_scaling},
                                {"package", time_package}};
  for (const std::string& name : arguments) {
    if (std::ranges::count(parts, name, &Part::first) > 0) continue;
    Words names;
    for (const Part& part : parts) names.push_back(part.first);
    throw std::runtime_error(unknown_name("part", name, names));
  }
  Goals goals;
  for (const auto& [name, part] : parts) {
    if (arguments.empty() || std::ranges::count(arguments, name) > 0) part(goals);
  }
  fmt::print("\n| Work | Goal | Measured | Met |\n|---|---|---|---|\n");
  for (const Goal& goal : goals) {
    fmt::print("| {} | {} | {} | {} |\n", goal.work, goal.wanted, goal.measured,
               goal.met ? "yes" : "**no**");
  }
}

}  // namespace winnow::lab
