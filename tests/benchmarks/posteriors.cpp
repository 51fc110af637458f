#include <fmt/format.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include "benchmarks/families.hpp"
#include "support/posterior_trials.hpp"

namespace winnow::lab {
namespace {

constexpr std::size_t usual_runs = 600;

}  // namespace

void benchmark_posteriors(const Words& arguments) {
  using Fitted = SimulatedStudy::Fitted;
  fmt::print(
      "| Model | 90% intervals cover | Called reliable | Said to agree | Seconds "
      "|\n|---|---|---|---|---|\n");
  const auto trial = [](const SeriesProblem& problem, std::uint64_t seed) {
    return SimulatedStudy(problem, seed).fit(usual_runs);
  };
  run_families(series_problems(), arguments, trial,
               [](const std::string& name, const std::vector<Fitted>& all) {
                 fmt::print("| {} | {:.1f}% | {:.0f}% | {:.0f}% | {:.1f} |\n", name,
                            100 * average(all, &Fitted::covered),
                            100 * average(all, &Fitted::reliable),
                            100 * average(all, &Fitted::agrees), average(all, &Fitted::seconds));
               });
}

void benchmark_reported(const Words& arguments) {
  constexpr std::size_t runs = 1000;
  fmt::print(
      "| Data | 90% intervals cover | R0 | Share | Delay | Called reliable | Seconds "
      "|\n|---|---|---|---|---|---|---|\n");
  const auto trial = [](const SeriesProblem& /*problem*/, std::uint64_t seed) {
    return fit_reported_outbreak(seed, runs);
  };
  run_families(std::vector<SeriesProblem>{{"weekly totals", ""}}, arguments, trial,
               [](const std::string& name, const std::vector<ReportedOutbreak>& all) {
                 const auto held = [&](std::size_t k) {
                   return 100 *
                          average(all, [&](const ReportedOutbreak& one) { return one.holds[k]; });
                 };
                 fmt::print("| {} | {:.1f}% | {:.0f}% | {:.0f}% | {:.0f}% | {:.0f}% | {:.1f} |\n",
                            name, 100 * average(all, &ReportedOutbreak::covered), held(0), held(1),
                            held(2), 100 * average(all, &ReportedOutbreak::reliable),
                            average(all, &ReportedOutbreak::seconds));
               });
}

void benchmark_widths(const Words& arguments) {
  fmt::print(
      "| Model | Width over that from 100 times the runs, mean | Largest |\n|---|---|---|\n");
  const auto trial = [](const SeriesProblem& problem, std::uint64_t seed) {
    SimulatedStudy study(problem, seed);
    std::vector<double> ratios = study.fit(usual_runs).widths;
    std::ranges::transform(ratios, study.fit(100 * usual_runs, {"method.tolerance=0"}).widths,
                           ratios.begin(), std::divides());
    return ratios;
  };
  run_families(series_problems(), arguments, trial,
               [](const std::string& name, const std::vector<std::vector<double>>& all) {
                 std::vector<double> ratios;
                 for (const auto& some : all) ratios.insert(ratios.end(), some.begin(), some.end());
                 fmt::print("| {} | {:.2f} | {:.2f} |\n", name, mean_of(ratios),
                            std::ranges::max(ratios));
               });
}

void benchmark_sbi(const Words& arguments) {
  setenv("WINNOW_PLUGIN_PATH", build_path("tests/lib").c_str(), 1);
  Words command{"/usr/bin/python3", "-B", source_path("tests/benchmarks/sbi.py"),
                build_path("bin/winnow")};
  if (const fs::path extract = outside_path("sbi"); !extract.empty())
    command.push_back("--extract=" + extract.string());
  command.insert(command.end(), arguments.begin(), arguments.end());
  std::vector<char*> words(command.size() + 1);
  std::ranges::transform(command, words.begin(), [](std::string& word) { return word.data(); });
  execv(words[0], words.data());
  throw std::runtime_error("cannot start " + command[0]);
}

}  // namespace winnow::lab
