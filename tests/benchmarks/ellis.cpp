// The experiment of Ellis et al. (2018), Table 2 and Figure 4, with four thresholds.
#include <fmt/format.h>

#include "benchmarks/benchmarks.hpp"
#include "support/learning_trials.hpp"

namespace winnow::lab {
namespace {

constexpr const char* constant_mean = "{name: gaussian_process, trend: constant}";
// As in the paper's Table 1, but for its ten hypercubes from each start.
constexpr double paper_se_threshold = 0.5;
constexpr std::size_t hypercube_batch = 5, hypercube_runs = 100, hypercubes_per_start = 2,
                      most_quiet_rounds = 5;
/// The figure shows every run from this start. From the other, only what the table needs is scored.
constexpr std::size_t drawn_start = 12;
/// Enough for every stopping rule to hold.
constexpr std::size_t most_chosen = 38;

struct EllisTrial {
  const Landscape& landscape;
  std::size_t start, seed;

  void print(const std::string& design, std::size_t runs, const Errors& errors,
             std::size_t quiet = 0) const {
    fmt::print("{},{},{},{},{:.4g},{:.4g},{}\n", start, design, seed, runs, errors.largest,
               errors.rmse, quiet);
  }

  /// With no range threshold it follows winnow's own rule. Gives the start.
  Runs choose(std::optional<double> range_threshold) const {
    Lab lab;
    const bool drawn = start == drawn_start && range_threshold != 0.2;
    const Json summary =
        lab.run(landscape.experiment +
                fmt::format("seed: {}\nemulator: {}\ndesign: {{name: vertices, points: "
                            "{}}}\nacquisition: {{name: active_learning, rule: {}}}\n"
                            "method: {{name: active_learning, batch: 1, quiet_rounds: {}, "
                            "max_runs: {}, se_threshold: {}, range_threshold: {}}}",
                            seed, constant_mean, start,
                            range_threshold ? "resampling" : "integrated_variance",
                            drawn ? 100 : most_quiet_rounds, start + most_chosen,
                            paper_se_threshold, range_threshold.value_or(1)));
    const Runs runs = runs_made(lab);
    std::size_t quiet = 0;
    for (const Json& round : summary.at("rounds")) {
      // The paper stops on the emulator's own standard error, which winnow would widen.
      const Json& own = round.at("outputs").front();
      const bool met = own.at("largest_se").get<double>() / own.at("widening").get<double>() <=
                           paper_se_threshold &&
                       own.value("largest_range", 0.0) <= range_threshold.value_or(0);
      quiet = met ? quiet + 1 : 0;
      if (!drawn && (quiet == 0 || quiet > most_quiet_rounds)) continue;
      const std::size_t count = round.at("runs");
      print(range_threshold ? fmt::format("resampling {}", *range_threshold) : "winnow", count,
            landscape.errors(lab, constant_mean, runs, count), quiet);
    }
    return runs_made(lab, true);
  }

  void spread(Runs runs, std::size_t repeat) const {
    const Lab lab;
    while (true) {
      if (start == drawn_start || runs.size() <= 50 || runs.size() == 90 ||
          runs.size() == hypercube_runs)
        print(fmt::format("hypercube {}", repeat), runs.size(),
              landscape.errors(lab, constant_mean, runs, runs.size()));
      if (runs.size() >= hypercube_runs) return;
      runs =
          landscape.with_hypercube(lab, runs, hypercube_batch, mix(mix(seed, repeat), runs.size()));
    }
  }
};

}  // namespace

void benchmark_ellis(const Words& arguments) {
  const Landscape landscape = Landscape::prostate(4, 100000000);
  fmt::print("start,design,seed,runs,largest,rmse,quiet_rounds\n");
  for (const std::size_t start : {drawn_start, std::size_t{40}}) {
    for (std::size_t seed = 1; seed <= count_or(arguments, 10); ++seed) {
      const EllisTrial trial{landscape, start, seed};
      const Runs first = trial.choose(0.5);
      trial.choose(0.2);
      if (start == drawn_start) trial.choose(std::nullopt);
      for (std::size_t repeat = 1; repeat <= hypercubes_per_start; ++repeat)
        trial.spread(first, repeat);
    }
  }
}

}  // namespace winnow::lab
