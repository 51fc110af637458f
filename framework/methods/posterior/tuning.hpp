// The tuning constants of the posterior method. Those with no source were set by trial, on the
// problems of `scripts/benchmark sbi` and `scripts/benchmark posteriors`.
#pragma once

#include <cstddef>

namespace winnow::posterior::tuning {

// Rounds.
/// The default budget is proportional to the number of inputs, within these bounds.
inline constexpr std::size_t default_runs_per_input = 250, least_default_runs = 1000,
                             most_default_runs = 10000;
/// A round's size is the largest of a fixed number of runs, a number per input, and the share
/// `growth` of the runs so far. The first round is 1.5 times as large.
inline constexpr std::size_t round_runs = 100, round_runs_per_input = 10;
inline constexpr double growth = 0.35;
/// Rounds are made smaller if the budget would not otherwise cover about this number of them.
inline constexpr std::size_t least_rounds = 4;
/// The fewest runs from which a likelihood is learned.
inline constexpr std::size_t least_runs = 32;
/// Existing runs are fitted again if the new trust region keeps less than this share of them.
inline constexpr double refit_share = 0.7;

// The trust region.
/// The power of the likelihood that places half of a round's runs. It widens a normal 1.8 times.
inline constexpr double broad_power = 0.3;
/// The share of the broad draws that the trust region holds, and a factor that widens its radius.
inline constexpr double region_share = 0.995, region_margin = 1.05;
/// The factor on the radius of the first trust region, which holds all runs.
inline constexpr double first_region_margin = 1.3;
/// Outside the trust region, the density decays like a normal with this sd, in units of the radius.
inline constexpr double wall_softness = 0.1;
/// The smallest sd assumed for a discrete input, in steps between its values.
inline constexpr double least_level_sd = 0.3;
/// Whitened inputs are clipped to this number of sds before a density sees them.
inline constexpr double furthest_sds = 12;

// The data's scales.
/// The log-likelihood that a root or log transform must gain, and the most runs used to judge it.
inline constexpr double transform_gain = 3;
inline constexpr std::size_t transform_runs = 1000;
/// Values beyond this number of sds are compressed by a log, so that outliers do not dominate.
inline constexpr double compressed_sds = 6;

// Weighing the densities.
/// The number of cross-validation folds. Each density is fitted once for each fold.
inline constexpr std::size_t folds = 4;
/// Bounds on a fold's held-out test runs, and the number of points that each is compared with.
inline constexpr std::size_t most_stand_ins = 150, least_stand_ins = 25, contrast_points = 200;
/// The probability allowed for an outlying run that no density can explain.
inline constexpr double stray_chance = 0.005;
/// The held-out log probability that may be given up to bring the sum of the weights nearer to 1.
inline constexpr double tolerated_loss = 1;
/// A density with less than this share of the weight is dropped, to save the time of evaluating it.
inline constexpr double least_weight = 0.04;

// Drawing.
/// The least size of each population in a round that only places runs: fixed, and per input.
inline constexpr std::size_t working_population = 128, working_population_per_input = 16;
/// The most draws made to place a round's runs. A larger round runs some points twice.
inline constexpr std::size_t largest_round = 8000;
/// The final draws' least population size, and a factor on the number of the sampler's last moves.
inline constexpr std::size_t least_final_population = 250;
inline constexpr double final_effort = 2;
/// The number of draws at which the folds are compared.
inline constexpr std::size_t judged_draws = 500;

// Trusting the posterior.
/// The coverage that 90% intervals must reach on held-out runs, less three standard errors.
inline constexpr double least_coverage = 0.87;
/// The limits on how far the folds may disagree: in an input's mean (in sds), and in log density.
inline constexpr double largest_fold_shift = 0.4, largest_fold_spread = 1.5;
/// Limits on the last round's change: the factor by which an sd shrinks, and a mean's move in sds.
inline constexpr double largest_narrowing = 1.5, largest_move = 1;
/// The most of the posterior allowed outside the trust region, and the fewest runs it must hold.
inline constexpr double largest_share_outside = 0.03;
inline constexpr std::size_t least_runs_within = 20;

// Agreement with the data.
/// Bounds on the number of runs near the posterior with which the observations are compared.
inline constexpr std::size_t least_compared = 60, most_compared = 400;
/// The data disagree if the distance to their `neighbours`-th nearest run exceeds the 99th
/// percentile of the runs' own such distances by this factor.
inline constexpr double disagreeing_factor = 1.3;
inline constexpr std::size_t neighbours = 3;

}  // namespace winnow::posterior::tuning
