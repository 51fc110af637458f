// The tuning constants of outcome sampling. Those with no source were set by trial, on the problems
// of `scripts/benchmark outcomes` and `scripts/benchmark surface`.
#pragma once

#include <cstddef>

namespace winnow::outcome_sampling::tuning {

/// The fewest runs from which a probability is estimated.
inline constexpr std::size_t fewest_runs = 40;

// Constraints.
/// The number of draws in a block, when measuring the share of the priors that is feasible.
inline constexpr std::size_t feasibility_block = 100000;
/// The measurement ends once the feasible draws would fill this number of blocks.
inline constexpr std::size_t feasible_blocks = 3;
/// The most blocks that are drawn.
inline constexpr std::size_t most_blocks = 40;
/// The smallest feasible share that the method accepts.
inline constexpr double least_feasible_share = 1e-4;
/// The fewest candidate points that are drawn and checked against the constraints at once.
inline constexpr std::size_t least_draws_at_once = 1000;

// The search.
/// The number of successes that ends the search, as enough to map where the outcome holds.
inline constexpr std::size_t enough_successes = 25;
/// The share of the search's runs that are placed around the runs that came nearest to the outcome.
inline constexpr double search_proposal_share = 0.7;
/// The size of a search round is the number of runs so far divided by this.
inline constexpr std::size_t search_round_divisor = 5;
/// The most kernels in the proposal density.
inline constexpr std::size_t most_proposal_centres = 200;
/// The fewest kernels from which their widths are estimated.
inline constexpr std::size_t least_centres_for_widths = 8;
/// The factor by which the proposal's kernels are widened.
inline constexpr double proposal_widening = 1.5;

// The classifier's rounds.
/// The most runs in the first round, which otherwise has a fifth of the budget.
inline constexpr std::size_t first_round_runs = 150;
/// The fewest runs in a round.
inline constexpr std::size_t least_round_runs = 10;
/// The share of a round's runs that is placed where the outcome is most uncertain.
inline constexpr double round_uncertain_share = 0.6;
/// The share that is placed around earlier successes.
inline constexpr double round_proposal_share = 0.15;
/// The share that is drawn from the prior.
inline constexpr double round_prior_share = 0.25;
/// The number of candidates per run in the pool from which a round's runs are picked.
inline constexpr std::size_t candidates_per_run = 40;
/// The fewest candidates in the pool.
inline constexpr std::size_t least_pool = 4000;
/// The most candidates in the pool, unless that would leave fewer than four per run.
inline constexpr std::size_t largest_pool = 100000;
/// The share of the pool that is drawn from the proposal. The rest comes from the prior.
inline constexpr double pool_proposal_share = 0.5;
/// A predicted probability below this share of the mean at the successes is taken as 0. Summed over
/// the whole cube, such small values would swamp the successes.
inline constexpr double negligible_chance = 0.01;
/// A round's weight is its number of runs × (earlier runs + 1) to this power, since the
/// classifier's guesses improve as it learns.
inline constexpr double learning_power = 0.25;

// The chains (Leigh and Bryant 2015).
/// The fewest runs in a search round, unless that is over a quarter of the budget.
inline constexpr std::size_t least_search_runs = 100;
/// The cap on a starting point's weight, as a multiple of the median weight. It keeps one lucky
/// draw from the prior from becoming every chain's start.
inline constexpr double largest_start_weight = 3;
/// The number of chain states on which the kernel density is centred.
inline constexpr std::size_t density_centres = 2000;
/// The runs kept for importance sampling are the budget divided by this.
inline constexpr std::size_t importance_budget_divisor = 5;
/// The most runs that are kept for importance sampling.
inline constexpr std::size_t most_importance_runs = 10000;
/// The share of the importance sample that is drawn from the kernel density. The rest comes from
/// the prior. Otherwise the few successes where the density is thin would dominate the estimate,
/// and a sample that missed them would understate its error.
inline constexpr double importance_density_share = 0.6;
/// The runs spent on the complement are the budget divided by this.
inline constexpr std::size_t complement_budget_divisor = 4;
/// The number of draws to which samples.csv is thinned.
inline constexpr std::size_t most_samples = 10000;
/// The most steps of each chain in traces.csv.
inline constexpr std::size_t most_traced_steps = 500;

// Checks.
/// The number of standard errors by which the outcome and its complement may miss summing to 1.
inline constexpr double complement_sds = 3;
/// A further allowance on that sum, as a probability.
inline constexpr double complement_margin = 0.01;
/// The smallest effective sample size that passes without a warning.
inline constexpr double least_effective_draws = 30;
/// The largest R-hat that passes without a warning: the usual limit (Gelman and Rubin 1992).
inline constexpr double largest_r_hat = 1.1;

}  // namespace winnow::outcome_sampling::tuning
