// The comparison of Boukouvalas, Cornford and Singer: 1,000 points of 4 runs against 4,000 of one.
#include <fmt/format.h>

#include "benchmarks/benchmarks.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::lab {

void benchmark_replicates(const Words& arguments) {
  constexpr std::size_t test_points = 400;
  constexpr std::size_t repeats = 300;
  const std::array configs{"configs/rabies_replicated.yaml", "configs/rabies_single.yaml"};
  const Lab reference;
  const Problem problem = reference.load(configs[0]).problem();
  Random random(1);
  const Matrix points =
      problem.space.from_unit(uniform_points(test_points, problem.space.dimension(), random));
  const std::vector<double> runs = reference.simulate(configs[0], points, repeats, {"seed=1000"})
                                       .outputs.column(problem.emulated[0]);

  // The Mahalanobis ratio is the study's own, on its held-out points. An honest emulator has 1.
  fmt::print(
      "| Trial | Design | Error of the mean | Error of the log sd | Mahalanobis ÷ expected | Score "
      "| Seconds |\n|---|---|---|---|---|---|---|\n");
  const auto print = [&](const std::string& trial, std::size_t design,
                         std::span<const double> row) {
    fmt::print("| {} | {} | {:.3f} | {:.3f} | {:.3f} | {:.3f} | {:.0f} |\n", trial,
               design == 0 ? "1,000 × 4" : "4,000 × 1", row[0], row[1], row[2], row[3], row[4]);
  };
  std::array<Matrix, 2> trials;
  for (std::size_t seed = 1; seed <= count_or(arguments, 10); ++seed) {
    for (const std::size_t design : {0, 1}) {
      Lab lab;
      const Json summary = lab.run(configs.at(design), {fmt::format("seed={}", seed)});
      const Matrix predicted = lab.predict(points).values;
      Matrix terms;
      for (std::size_t i = 0; i < test_points; ++i) {
        const auto own = std::span(runs).subspan(i * repeats, repeats);
        const double error = square(predicted(i, 0) - mean_of(own));
        const double variance = square(predicted(i, 1)) + square(predicted(i, 2));
        terms.add_row(std::array{
            error, square(std::log(predicted(i, 2) / std::sqrt(variance_of(own) + 1e-4))),
            -(error + variance_of(own)) / variance - std::log(variance)});
      }
      const Json& held = summary.at("validation").at("lnT").at("held_out");
      trials.at(design).add_row(std::array{
          std::sqrt(mean_of(terms.column(0))), std::sqrt(mean_of(terms.column(1))),
          held.at("mahalanobis").get<double>() / held.at("mahalanobis_expected").get<double>(),
          mean_of(terms.column(2)), summary.at("seconds").get<double>()});
      print(std::to_string(seed), design, trials.at(design).row(seed - 1));
    }
  }
  for (const std::size_t design : {0, 1}) {
    std::vector<double> means(trials.at(design).columns());
    for (std::size_t k = 0; k < means.size(); ++k) means[k] = mean_of(trials.at(design).column(k));
    print("mean", design, means);
  }
}

}  // namespace winnow::lab
