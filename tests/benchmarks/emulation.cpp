#include <fmt/format.h>
#include <sys/resource.h>

#include "benchmarks/benchmarks.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/emulation_trials.hpp"

namespace winnow::lab {
namespace {

struct TestSet {
  const char* name;
  const char* toy;
  std::size_t inputs, points;
  Words overrides{};
};

const std::vector<TestSet> test_sets{
    {"borehole", "borehole", 8, 80},
    {"piston", "piston", 7, 70},
    {"wingweight", "wingweight", 10, 100},
    {"friedman20", "friedman", 20, 500, {"simulator.inert=15", "simulator.noise=0.5"}}};

}  // namespace

void benchmark_emulation(const Words& arguments) {
  const std::size_t seeds = count_or(arguments, 10);
  fmt::print("| Fresh draws | Error, median (largest) | Coverage, mean (least) |\n|---|---|---|\n");
  for (const TestSet& set : test_sets) {
    Matrix trials;
    for (std::size_t seed = 1; seed <= seeds; ++seed) {
      const Accuracy trial = try_fresh_draw(set.toy, set.points, seed, set.overrides);
      trials.add_row(std::array{trial.relative_error, 100 * trial.coverage});
    }
    fmt::print("| {} | {:.3g} ({:.3g}) | {:.1f}% ({:.1f}%) |\n", set.name,
               quantile_of(trials.column(0), 0.5), quantile_of(trials.column(0), 1),
               mean_of(trials.column(1)), quantile_of(trials.column(1), 0));
  }
  Matrix indices;
  for (std::size_t seed = 1; seed <= seeds; ++seed) {
    const IndexErrors errors = try_ishigami(seed);
    indices.add_row(std::array{errors.largest, errors.covered});
  }
  fmt::print("\nIshigami: largest error of an index {:.4f}; intervals cover {:.0f}%\n\n",
             quantile_of(indices.column(0), 1), 100 * mean_of(indices.column(1)));

  if (outside_path("emulation").empty())
    throw std::runtime_error("The rest needs the outside data.");
  for (const TestSet& set : test_sets) {
    const Accuracy trial = try_outside_set(set.name, set.inputs);
    fmt::print("{}: error {:.3g}, coverage {:.1f}%, {:.2f} s\n", set.name, trial.relative_error,
               100 * trial.coverage, trial.seconds);
  }
  const auto [of_mean, of_noise] = try_yuan_wahba();
  fmt::print("yuanwahba: RMSE of the mean {:.3f}, of the log noise sd {:.3f}\n", of_mean, of_noise);
  fmt::print("mcycle: negative log predictive density {:.3f}\n", try_motorcycle());
  const Accuracy stock = try_assemble_to_order();
  fmt::print("assemble-to-order: RMSE {:.3f}, score {:.3f}, coverage {:.1f}%, {:.1f} s\n",
             stock.rmse, stock.score, 100 * stock.coverage, stock.seconds);
}

void benchmark_large(const Words& /*arguments*/) {
  fmt::print(
      "| Model | Points | Error | Coverage | Seconds | Peak MB so far "
      "|\n|---|---|---|---|---|---|\n");
  const TestSet& set = test_sets.back();
  for (const std::size_t points : {5000, 20000}) {
    Words overrides = set.overrides;
    overrides.push_back(fmt::format("design={{name: sobol, replicates: 1, points: {}}}", points));
    const Accuracy trial = try_fresh_draw(set.toy, points, 1, overrides);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("| {} | {} | {:.2g} | {:.1f}% | {:.0f} | {} |\n", set.name, points,
               trial.relative_error, 100 * trial.coverage, trial.seconds, usage.ru_maxrss / 1024);
  }
}

}  // namespace winnow::lab
