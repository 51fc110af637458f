// The comparison of Ellis et al.: chosen runs against Latin hypercubes.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "benchmarks/benchmarks.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/learning_trials.hpp"

namespace winnow::lab {
namespace {

/// A toy with any options, such as "friedman, noise: 1", or "prostate1" to "prostate4".
Landscape landscape_named(const std::string& name) {
  if (name.starts_with("prostate"))
    return Landscape::prostate(std::stoul(name.substr(8)), 100000000);
  return Landscape::of(name, "simulator: {name: " + name + "}\n", {"simulator.noise=0"});
}

/// After the number of seeds come the names of problems, and settings such as `method.batch=8`.
struct Choices {
  std::size_t seeds;
  Words problems{}, settings{};

  Choices(const Words& arguments, const Words& usual_problems) : seeds(count_or(arguments, 10)) {
    for (std::size_t i = 1; i < arguments.size(); ++i)
      (arguments[i].find('=') == std::string::npos ? problems : settings).push_back(arguments[i]);
    if (problems.empty()) problems = usual_problems;
  }

  Words with_seed(std::size_t seed, Words more = {}) const {
    more.insert(more.end(), settings.begin(), settings.end());
    more.push_back(fmt::format("seed={}", seed));
    return more;
  }
};

const Words compared{"prostate1", "prostate2", "prostate3", "prostate4", "ishigami",
                     "friedman",  "piston",    "borehole",  "ridge",     "bent_ridge"};

/// `trial(seed)` gives the errors at each number of runs.
template <class Trial>
void print_medians(const std::string& problem, const char* design, std::size_t seeds,
                   const Trial& trial) {
  Matrix largest;
  Matrix rmse;
  for (std::size_t seed = 1; seed <= seeds; ++seed) {
    std::array<std::vector<double>, 2> row;
    for (const Errors& errors : trial(seed)) {
      row[0].push_back(errors.largest);
      row[1].push_back(errors.rmse);
    }
    largest.add_row(row[0]);
    rmse.add_row(row[1]);
  }
  fmt::print("| {} | {} |", problem, design);
  for (std::size_t k = 0; k < largest.columns(); ++k)
    fmt::print(" {:.3g} ({:.2g}) |", quantile_of(largest.column(k), 0.5),
               quantile_of(rmse.column(k), 0.5));
  fmt::print("\n");
}

}  // namespace

void benchmark_learning(const Words& arguments) {
  const Choices choices(arguments, compared);
  constexpr std::array<std::size_t, 4> runs{25, 35, 50, 100};
  fmt::print(
      "Median largest error (and RMSE)\n\n| Problem | Runs | {} |\n|---|---|---|---|---|---|\n",
      fmt::join(runs, " | "));
  for (const std::string& name : choices.problems) {
    const Landscape landscape = landscape_named(name);
    const auto chosen = [&](const char* design, const Words& settings) {
      print_medians(landscape.name, design, choices.seeds, [&](std::size_t seed) {
        return try_chosen_runs(landscape, std::span(runs).first(3),
                               choices.with_seed(seed, settings));
      });
    };
    chosen("chosen", {});
    if (!choices.settings.empty()) continue;
    chosen("the paper's rule",
           {"acquisition={name: active_learning, rule: resampling}", "method.batch=1"});
    print_medians(landscape.name, "spread", choices.seeds,
                  [&](std::size_t seed) { return try_spread_runs(landscape, runs, seed); });
  }
}

void benchmark_claims(const Words& arguments) {
  Words usual = compared;
  usual.insert(usual.end(), {"forrester", "forrester, noise: 1", "friedman, noise: 1"});
  const Choices choices(arguments, usual);
  fmt::print(
      "| Problem | Runs | Stopped itself | Largest error: claimed, found | RMSE: claimed, found | "
      "Both held |\n|---|---|---|---|---|---|\n");
  for (const std::string& name : choices.problems) {
    const Landscape landscape = landscape_named(name);
    Matrix trials;
    std::size_t converged = 0;
    std::size_t held = 0;
    for (std::size_t seed = 1; seed <= choices.seeds; ++seed) {
      const Claim claim = try_claim(landscape, choices.with_seed(seed));
      trials.add_row(std::array{claim.runs, claim.claimed.largest, claim.found.largest,
                                claim.claimed.rmse, claim.found.rmse});
      converged += claim.converged ? 1 : 0;
      held += claim.holds() ? 1 : 0;
    }
    const auto median = [&](std::size_t k) { return quantile_of(trials.column(k), 0.5); };
    fmt::print("| {} | {:.0f} | {} | {:.2g}, {:.2g} | {:.2g}, {:.2g} | {} of {} |\n",
               landscape.name, median(0), converged, median(1), median(2), median(3), median(4),
               held, choices.seeds);
  }
}

}  // namespace winnow::lab
