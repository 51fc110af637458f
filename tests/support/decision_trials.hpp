// Decisions and model comparisons whose answers are known.
#pragma once

#include "support/lab.hpp"

namespace winnow::lab {

/// Gives decision.json. `decision` is YAML text. With an `experiment`, it decides from its priors.
Json decide(const Lab& lab, const std::string& decision, const std::string& experiment = "",
            const Words& overrides = {}, const std::string& out = "out");

/// An estimate with its stated error, beside the truth.
struct KnownEstimate {
  std::string name;
  double truth, estimate, se;

  bool is_covered() const { return std::abs(estimate - truth) <= 1.96 * se + 1e-9; }
};

/// The names of the cases: options and constrained levers, with and without noise, and evidence.
Words decision_cases();
std::vector<KnownEstimate> decision_trial(const std::string& name, std::uint64_t seed);

/// The best expected value less that of what was chosen, on one of `fixtures::lever_problems`.
double regret_of_search(std::size_t problem, std::size_t runs, std::uint64_t seed);
/// The same for the best mean among random levers, which are all run at the same draws and seeds.
double regret_of_random_search(std::size_t problem, std::size_t runs, std::size_t replicates,
                               std::uint64_t seed);

}  // namespace winnow::lab
