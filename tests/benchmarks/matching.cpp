#include <fmt/format.h>

#include <algorithm>

#include "benchmarks/benchmarks.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/matching_trials.hpp"

namespace winnow::lab {

void benchmark_regions(const Words& arguments) {
  const std::size_t seeds = count_or(arguments, 20);
  fmt::print(
      "| Problem | Seeds | Runs, median | Match rate, mean (least) | Retention, mean (least) "
      "|\n|---|---|---|---|---|\n");
  for (const fixtures::KnownProblem& problem : fixtures::known_problems()) {
    if (arguments.size() > 1 && std::ranges::count(arguments, problem.name) == 0) continue;
    Matrix trials;
    const std::size_t cost = problem.inputs > 8 ? 20 : problem.inputs > 4 ? 4 : 1;
    const std::size_t count = (seeds + cost - 1) / cost;
    for (std::size_t seed = 1; seed <= count; ++seed) {
      const RegionTrial trial = try_known_region(problem.name, seed);
      trials.add_row(std::array{trial.runs, 100 * trial.match_rate, 100 * trial.retention});
    }
    fmt::print("| {} | {} | {:.0f} | {:.1f}% ({:.1f}%) | {:.1f}% ({:.1f}%) |\n", problem.name,
               count, quantile_of(trials.column(0), 0.5), mean_of(trials.column(1)),
               quantile_of(trials.column(1), 0), mean_of(trials.column(2)),
               quantile_of(trials.column(2), 0));
  }
  if (arguments.size() > 1) return;
  std::vector<double> covered;
  while (covered.size() < 5 * seeds) covered.push_back(try_posterior_coverage(covered.size() + 1));
  fmt::print("\n90% posterior intervals cover {:.1f}% of the true inputs, over {} studies.\n",
             100 * mean_of(covered), covered.size());
}

void benchmark_chain(const Words& arguments) {
  fmt::print(
      "| Seed | Runs | Reliable | Largest error of a mean, in sds | Ratios of sds | Ratio of "
      "median χ² |\n");
  for (std::size_t seed = 1; seed <= count_or(arguments, 3); ++seed) {
    const KnownPosteriorTrial trial =
        try_known_posterior("chain", seed, arguments.size() > 1 ? std::stoul(arguments[1]) : 5000);
    fmt::print("| {} | {} | {} | {:.2f} | {:.2f} to {:.2f} | {:.2f} |\n", seed,
               trial.summary.at("simulator_runs").dump(),
               trial.summary.at("posterior").at("reliable").dump(), trial.largest_error,
               trial.least_sd_ratio, trial.largest_sd_ratio, trial.misfit_ratio);
  }
}

void benchmark_hmer(const Words& /*arguments*/) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const auto [rate, runs] = try_deterministic_sirs(seed);
    fmt::print("SIRS equations, seed {}: {:.1f}% match after {} runs\n", seed, 100 * rate, runs);
  }
  if (outside_path("hmer_sir").empty())
    throw std::runtime_error("The rest needs the outside data.");
  const Overlap overlap = try_birth_death();
  fmt::print(
      "Birth-death: retention {:.1f}%, match rate {:.1f}%, intersection over union {:.1f}%\n",
      100 * overlap.retention, 100 * overlap.precision, 100 * overlap.union_share);
  const auto [retention, rate] = try_two_modes();
  fmt::print("Two modes: retention {:.1f}%, match rate {:.1f}%\n", 100 * retention, 100 * rate);
  for (const std::string emulator : {"", "regression", "neural_network"}) {
    const auto [wrong, pairs] = try_hard_corner(emulator);
    fmt::print("Hard corner, {}: {} of {} met targets ruled out\n",
               emulator.empty() ? "default" : emulator, wrong, pairs);
  }
}

}  // namespace winnow::lab
