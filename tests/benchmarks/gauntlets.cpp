#include <fmt/format.h>
#include <algorithm>

#include "benchmarks/families.hpp"
#include "support/gauntlet.hpp"

namespace winnow::lab {

void benchmark_gauntlet(const Words& arguments) {
  fmt::print(
      "| Output | Furthest stray | Of a wrong mean | Good | Of those, truly under 90% | Under 80% "
      "| Warned | "
      "Coverage | Where not warned | Of the mean |\n|---|---|---|---|---|---|---|---|---|---|\n");
  std::vector<GauntletResult> all;
  const auto report = [&](const std::string& name, const std::vector<GauntletResult>& results) {
    const auto good_under = [&](double share) {
      return std::ranges::count_if(results, [&](const GauntletResult& one) {
        return one.verdict == "good" && one.explained < share;
      });
    };
    const double unwarned = average(results, [](const GauntletResult& one) {
      return one.warned ? std::nan("") : one.coverage;
    });
    fmt::print("| {} | {:.2f} | {:.2f} | {} | {} | {} | {} | {:.1f}% | {} | {:.1f}% |\n", name,
               std::ranges::max(results, {}, &GauntletResult::stray).stray,
               std::ranges::max(results, {}, &GauntletResult::false_stray).false_stray,
               good_under(HUGE_VAL), good_under(0.9), good_under(0.8),
               std::ranges::count(results, true, &GauntletResult::warned),
               100 * average(results, &GauntletResult::coverage),
               std::isnan(unwarned) ? "" : fmt::format("{:.1f}%", 100 * unwarned),
               100 * average(results, &GauntletResult::mean_coverage));
  };
  run_families(awkward_outputs(), arguments, try_awkward,
               [&](const std::string& name, const auto& results) {
                 report(name, results);
                 all.insert(all.end(), results.begin(), results.end());
               });
  if (!all.empty()) report("all", all);
}

void benchmark_matching_gauntlet(const Words& arguments) {
  using Result = MatchingGauntletResult;
  fmt::print(
      "| Model | Runs | True input in the region | Untrimmed | Forecast | The study's check | "
      "Measured | Mean gap of the forecast | Of the check "
      "|\n|---|---|---|---|---|---|---|---|---|\n");
  std::vector<Result> all;
  const auto report = [&](const std::string& name, const std::vector<Result>& results) {
    const auto share = [&](const auto& value) { return 100 * average(results, value); };
    fmt::print(
        "| {} | {:.0f} | {:.1f}% | {:.1f}% | {:.1f}% | {:.1f}% | {:.1f}% | {:.1f} | {:.1f} |\n",
        name, average(results, &Result::runs), share(&Result::holds_truth),
        share(&Result::untrimmed_holds_truth), share(&Result::forecast), share(&Result::checked),
        share(&Result::measured),
        share([](const Result& one) { return std::abs(one.forecast - one.measured); }),
        share([](const Result& one) { return std::abs(one.checked - one.measured); }));
  };
  run_families(matching_families(), arguments, try_matching_family,
               [&](const std::string& name, const auto& results) {
                 report(name, results);
                 all.insert(all.end(), results.begin(), results.end());
               });
  if (!all.empty()) report("all", all);
}

}  // namespace winnow::lab
