#include <fmt/format.h>

#include "benchmarks/benchmarks.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/outcome_trials.hpp"

namespace winnow::lab {
namespace {

Words settings(const std::string& sampler, std::size_t runs, std::size_t seed) {
  return {
      fmt::format("method={{name: outcome_sampling, sampler: {}, complement: false, max_runs: {}}}",
                  sampler, runs),
      fmt::format("seed={}", seed)};
}

}  // namespace

void benchmark_surface(const Words& arguments) {
  const Surface surface = Surface::phylogeny(1000);
  const double truth = mean_of(surface.chances);
  fmt::print(
      "Brute force: probability {:.4f}\n\n| Sampler | Runs | RMSE of the surface | Within 2 sd | "
      "Probability: least, most |\n|---|---|---|---|---|\n",
      truth);
  for (const auto& [sampler, runs] : {std::pair{"classifier", 500},
                                      {"classifier", 1000},
                                      {"classifier", 2000},
                                      {"classifier", 5000},
                                      {"classifier", 10000},
                                      {"mcmc", 500},
                                      {"mcmc", 5000},
                                      {"mcmc", 10000},
                                      {"mcmc", 20000},
                                      {"mcmc", 100000}}) {
    Matrix trials;
    for (std::size_t seed = 1;
         seed <= (runs > 50000 ? (count_or(arguments, 10) + 3) / 4 : count_or(arguments, 10));
         ++seed) {
      Lab lab;
      const double probability =
          lab.run(surface.experiment, settings(sampler, runs, seed)).at("probability");
      const auto [rmse, covered] = surface.error(lab);
      trials.add_row(std::array{rmse, covered, probability});
    }
    fmt::print("| {} | {} | {:.4f} | {:.0f}% | {:.3f}, {:.3f} |\n", sampler, runs,
               quantile_of(trials.column(0), 0.5), 100 * mean_of(trials.column(1)),
               quantile_of(trials.column(2), 0), quantile_of(trials.column(2), 1));
  }
}

void benchmark_outcomes(const Words& arguments) {
  const std::size_t seeds = count_or(arguments, 100);
  fmt::print(
      "| Outcome | Sampler | Truth | Mean estimate | Its sd | Mean se | Covered | Distance of the "
      "draws |\n|---|---|---|---|---|---|---|---|\n");
  for (const fixtures::KnownOutcome& outcome : fixtures::known_outcomes()) {
    for (const std::string sampler : {"classifier", "mcmc"}) {
      if (arguments.size() > 1 && sampler != arguments[1]) continue;
      Matrix trials;
      for (std::size_t seed = 1; seed <= seeds; ++seed) {
        const OutcomeTrial trial = try_known_outcome(outcome.name, settings(sampler, 3000, seed));
        trials.add_row(std::array{trial.truth, trial.probability, trial.se,
                                  trial.covered() ? 1.0 : 0.0, trial.distance});
      }
      fmt::print("| {} | {} | {:.4g} | {:.4g} | {:.2g} | {:.2g} | {:.0f}% | {:.3f} |\n",
                 outcome.name, sampler, trials(0, 0), mean_of(trials.column(1)),
                 std::sqrt(variance_of(trials.column(1))), mean_of(trials.column(2)),
                 100 * mean_of(trials.column(3)), quantile_of(trials.column(4), 0.5));
    }
  }
}

}  // namespace winnow::lab
