// The numbers of the method posterior. One with no source was set by trial, on the problems of
// `scripts/benchmark sbi` and `scripts/benchmark posteriors`.
#pragma once

#include <cstddef>

namespace winnow::posterior::tuning {

// Rounds.
inline constexpr std::size_t default_runs_per_input = 250, least_default_runs = 1000,
                             most_default_runs = 10000;
/// A round has so many runs, or this share of those before it, whichever is more. The first has
/// half as many again.
inline constexpr std::size_t round_runs = 100, round_runs_per_input = 10;
inline constexpr double growth = 0.35;
/// A small budget is still spread over about so many rounds.
inline constexpr std::size_t least_rounds = 4;
/// With fewer runs than this nothing is fitted.
inline constexpr std::size_t least_runs = 32;
/// Runs that were made already are fitted again while the region keeps under this share of them.
inline constexpr double refit_share = 0.7;

// The trust region.
/// Half of a round's runs follow the likelihood to this power, which widens a normal 1.8 times.
inline constexpr double broad_power = 0.3;
/// The region is the ellipsoid that holds this share of those draws, widened so.
inline constexpr double region_share = 0.995, region_margin = 1.05;
/// The first holds all runs, with this margin.
inline constexpr double first_region_margin = 1.3;
/// Outside it the density falls as a normal whose sd is this share of the radius.
inline constexpr double wall_softness = 0.1;
/// In steps between its values, the least sd of an input that has few.
inline constexpr double least_level_sd = 0.3;
/// No density is asked about a point that is further out than so many sds along an axis.
inline constexpr double furthest_sds = 12;

// The data's scales.
/// A transform must gain so much log-likelihood, on so many runs.
inline constexpr double transform_gain = 3;
inline constexpr std::size_t transform_runs = 1000;
/// Beyond so many sds values are drawn in by their logarithm, so that a wild run does not rule.
inline constexpr double tamed_sds = 6;

// Weighing the densities.
inline constexpr std::size_t folds = 4;
/// In each fold so many runs stand in for the data, and are told from so many points.
inline constexpr std::size_t most_stand_ins = 150, least_stand_ins = 25, contrast_points = 200;
/// The chance allowed that a run is one that no density can explain.
inline constexpr double stray_chance = 0.005;
/// The summed log chance that may be given up to bring the weights nearer to a sum of 1.
inline constexpr double unheeded_loss = 1;
/// A lesser weight is not worth its time.
inline constexpr double least_weight = 0.04;

// Drawing.
/// Points in each population, for a round that only places runs.
inline constexpr std::size_t working_population = 128, working_population_per_input = 16;
/// A larger round runs some points twice.
inline constexpr std::size_t largest_round = 8000;
inline constexpr std::size_t least_final_population = 250;
inline constexpr double final_effort = 2;
inline constexpr std::size_t judged_draws = 500;

// Trusting the posterior.
/// Held-out 90% intervals must cover this much, less three standard errors.
inline constexpr double least_coverage = 0.87;
/// How far the folds may disagree: in sds of an input's mean, and in log density.
inline constexpr double largest_fold_shift = 0.4, largest_fold_spread = 1.5;
/// In the last round an sd may shrink by this factor, and a mean move by so many of the old sds.
inline constexpr double largest_narrowing = 1.5, largest_move = 1;
inline constexpr double largest_share_outside = 0.03;
inline constexpr std::size_t least_runs_within = 20;

// Agreement with the data.
/// The observations are compared with so many runs near the posterior.
inline constexpr std::size_t least_compared = 60, most_compared = 400;
/// They disagree if they lie this many times further from those runs than all but the furthest 1%.
inline constexpr double disagreeing_factor = 1.3;
inline constexpr std::size_t neighbours = 3;

}  // namespace winnow::posterior::tuning
