// The numbers that outcome sampling rests on. One with no source was set by trial, on the problems
// of `scripts/benchmark outcomes` and `scripts/benchmark surface`.
#pragma once

#include <cstddef>

namespace winnow::outcome_sampling::tuning {

inline constexpr std::size_t fewest_runs = 40;

// The share of the priors that meets the constraints is measured in blocks of draws, until so many
// are feasible or so many are tried.
inline constexpr std::size_t feasibility_block = 100000;
inline constexpr std::size_t feasible_blocks = 3;
inline constexpr std::size_t most_blocks = 40;
inline constexpr double least_feasible_share = 1e-4;
inline constexpr std::size_t least_draws_at_once = 1000;

// The search.
/// Successes enough to map where the outcome holds.
inline constexpr std::size_t enough_successes = 25;
/// The share of its runs that go around those that came nearest.
inline constexpr double search_proposal_share = 0.7;
/// A round of it adds a run for every so many so far.
inline constexpr std::size_t runs_a_search_run = 5;
/// The proposal's kernels: how many, how many to choose widths from, and how much wider they are.
inline constexpr std::size_t most_proposal_centres = 200;
inline constexpr std::size_t least_centres_for_widths = 8;
inline constexpr double proposal_widening = 1.5;

// The classifier's rounds.
/// The first has a fifth of the budget, up to so many runs.
inline constexpr std::size_t first_round_runs = 150;
inline constexpr std::size_t least_round_runs = 10;
/// The shares of a round that go where the outcome is in doubt, around successes, and anywhere.
inline constexpr double by_doubt = 0.6, by_proposal = 0.15, by_prior = 0.25;
/// They are picked from a pool of so many draws a run, half of which come from the proposal.
inline constexpr std::size_t pool_a_run = 40;
inline constexpr std::size_t least_pool = 4000, largest_pool = 100000;
inline constexpr double pool_proposal_share = 0.5;
/// A chance under this share of the successes' own, spread over the cube, would swamp them.
inline constexpr double negligible_chance = 0.01;
/// A round's weight is its runs times this power of those before it, since the guesses improve.
inline constexpr double learning_power = 0.25;

// The chains (Leigh and Bryant 2015).
inline constexpr std::size_t least_search_runs = 100;
/// Keeps one lucky draw from the prior from being every chain's start: a multiple of the median.
inline constexpr double largest_start_weight = 3;
inline constexpr std::size_t density_centres = 2000;
/// One run in so many is an importance sample, up to a limit.
inline constexpr std::size_t runs_an_importance_run = 5;
inline constexpr std::size_t most_importance_runs = 10000;
/// The rest come from the prior, or the few successes where the density is thin would carry the
/// estimate, and a sample that missed them would be too sure of itself.
inline constexpr double importance_density_share = 0.6;
inline constexpr std::size_t runs_a_complement_run = 4;
inline constexpr std::size_t most_samples = 10000;
inline constexpr std::size_t most_traced_steps = 500;

// Checks.
/// The outcome and its complement agree within so many standard errors, and a margin.
inline constexpr double complement_sds = 3;
inline constexpr double complement_margin = 0.01;
inline constexpr double least_effective_draws = 30;
/// The usual limit (Gelman and Rubin 1992).
inline constexpr double largest_r_hat = 1.1;

}  // namespace winnow::outcome_sampling::tuning
