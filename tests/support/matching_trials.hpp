// History matches whose right answers are known. Tests run a few seeds, and benchmarks many.
#pragma once

#include "fixtures/known_problems.hpp"
#include "support/lab.hpp"

namespace winnow::lab {

const fixtures::KnownProblem& known_problem(const std::string& name);
std::string known_experiment(const std::string& name);

struct RegionTrial {
  double runs;
  double match_rate;  ///< share of the region's draws whose exact implausibility is at most 3
  double retention;   ///< share of uniform points with at most 2 that the region keeps
  double worst_half;  ///< the retention in the worse half of x1's range
};
RegionTrial try_known_region(const std::string& name, std::uint64_t seed, Words overrides = {});

/// Draws true inputs and observes them as the method assumes. Gives the share of inputs that lie in
/// their 90% posterior interval.
double try_posterior_coverage(std::uint64_t seed);

struct KnownPosteriorTrial {
  Json summary;
  double largest_error;  ///< of an input's mean, in exact sds
  double least_sd_ratio, largest_sd_ratio;
  double misfit_ratio;  ///< of the draws' median exact χ², over that of exact draws
};
/// `method: posterior`, against long chains on the exact likelihood.
KnownPosteriorTrial try_known_posterior(const std::string& name, std::uint64_t seed,
                                        std::size_t runs);

// The rest read the example data of the R package hmer.

/// After at most 180 runs of the SIRS equations: the share of the region that meets every target
/// as hmer counts it, and the runs used.
std::pair<double, double> try_deterministic_sirs(std::uint64_t seed);

struct Overlap {
  double retention, precision, union_share;
};
/// The region from the birth-death runs alone, against the exact one.
Overlap try_birth_death();

/// From the two-mode runs alone: the retention of clear matches on the mode in which the outbreak
/// takes off, and the share of the region that matches on it.
std::pair<double, double> try_two_modes();

/// Trained on the 208 space-filling runs: how many times an extra run is ruled out on a target that
/// it meets, and how many such pairs there are.
std::pair<int, int> try_hard_corner(const std::string& emulator);

}  // namespace winnow::lab
