#include <fmt/format.h>

#include <ctime>

#include "benchmarks/benchmarks.hpp"
#include "fixtures/decision_models.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "numerics/statistics/value_of_information.hpp"
#include "support/decision_trials.hpp"

namespace winnow::lab {
namespace {

bool is_asked_for(const std::string& name, const Words& arguments) {
  return arguments.size() < 2 || std::ranges::count(arguments, name) > 0;
}

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

void time_partial_information() {
  constexpr std::size_t draws = 10'000, inputs = 20, options = 4;
  Random random(1);
  const Matrix points = uniform_points(draws, inputs, random);
  Matrix benefits(draws, options);
  for (std::size_t i = 0; i < draws; ++i) {
    for (std::size_t k = 0; k < inputs; ++k)
      benefits(i, k % options) += std::sin(6 * points(i, k)) + random.normal(0, 0.2);
  }
  const double start = processor_seconds();
  for (std::size_t k = 0; k < inputs; ++k)
    partial_information(Matrix::copy_of(points.column(k).data(), draws, 1), benefits, draws,
                        &random);
  fmt::print(
      "\nEVPPI of {} inputs with its errors, from {} draws of {} options: {:.2f} CPU seconds\n",
      inputs, draws, options, processor_seconds() - start);
}

}  // namespace

void benchmark_decisions(const Words& arguments) {
  fmt::print(
      "| Case | Estimate | Truth | Mean | RMS error | Mean stated error | Within 1.96 errors "
      "|\n|---|---|---|---|---|---|---|\n");
  for (const std::string& name : decision_cases()) {
    if (!is_asked_for(name, arguments)) continue;
    ByName<Matrix> results;
    for (std::size_t seed = 1; seed <= count_or(arguments, 100); ++seed) {
      const std::vector<KnownEstimate> found = decision_trial(name, seed);
      results.resize(std::max(results.size(), found.size()));
      for (std::size_t k = 0; k < found.size(); ++k) {
        const auto& [what, truth, estimate, se] = found[k];
        results[k].first = what;
        results[k].second.add_row(std::array{truth, estimate, square(estimate - truth), se,
                                             found[k].is_covered() ? 1.0 : 0.0});
      }
    }
    for (const auto& [what, rows] : results) {
      fmt::print("| {} | {} | {:.3f} | {:.3f} | {:.3f} | {:.3f} | {} of {} |\n", name, what,
                 mean_of(rows.column(0)), mean_of(rows.column(1)),
                 std::sqrt(mean_of(rows.column(2))), mean_of(rows.column(3)),
                 sum_of(rows.column(4)), rows.rows());
    }
  }
  time_partial_information();
}

void benchmark_levers(const Words& arguments) {
  constexpr std::size_t runs = 500, random_runs = 5000, random_seeds = 100;
  fmt::print(
      "| Problem | Levers | Mean regret after {} runs | Random search after {} | Its replicates | "
      "CPU seconds |\n|---|---|---|---|---|---|\n",
      runs, random_runs);
  for (std::size_t p = 0; p < fixtures::lever_problems.size(); ++p) {
    const fixtures::LeverProblem& problem = fixtures::lever_problems.at(p);
    if (!is_asked_for(problem.name, arguments)) continue;
    // Random search is given whichever number of replicates turns out best for it.
    std::pair<double, std::size_t> rival{HUGE_VAL, 0};
    for (const std::size_t replicates : {1, 5, 20, 50, 200}) {
      double sum = 0;
      for (std::size_t seed = 1; seed <= random_seeds; ++seed)
        sum += regret_of_random_search(p, random_runs, replicates, seed);
      rival = std::min(rival, {sum / random_seeds, replicates});
    }
    const double start = processor_seconds();
    std::vector<double> regrets;
    while (regrets.size() < count_or(arguments, 10))
      regrets.push_back(regret_of_search(p, runs, regrets.size() + 1));
    const auto count = static_cast<double>(regrets.size());
    fmt::print("| {} | {} | {:.2g} ± {:.1g} | {:.2g} | {} | {:.1f} |\n", problem.name,
               problem.levers, mean_of(regrets), std::sqrt(variance_of(regrets) / count),
               rival.first, rival.second, (processor_seconds() - start) / count);
  }
}

}  // namespace winnow::lab
