// The tuning constants of active learning. Those with no source were set by trial, on the problems
// of `scripts/benchmark learning` and `scripts/benchmark claims`.
#pragma once

#include <cstddef>

namespace winnow::active_learning::tuning {

// The budget.
/// The default budget is this number of runs × (inputs + 1).
inline constexpr std::size_t default_runs_per_input = 50;
/// The largest default budget for a simulator without noise.
inline constexpr std::size_t most_default_runs = 1000;
/// The factor by which noise raises the default budget.
inline constexpr std::size_t noisy_budget_factor = 5;
/// The fewest runs at which a study may stop by itself is this number × (inputs + 1).
inline constexpr std::size_t least_runs_per_input = 5;

// The start.
/// The starting points per input, as in Ellis et al. (2018).
inline constexpr std::size_t start_points_per_input = 3;
/// The fewest starting points.
inline constexpr std::size_t least_start_points = 4;
/// The most starting points, when the user gives no budget.
inline constexpr std::size_t most_start_points = 300;
/// The most inputs for which the start uses the vertices. With more, even counting them is too
/// slow.
inline constexpr std::size_t most_inputs_for_vertices = 12;
/// The number of starting points that are run again, to see whether there is noise.
inline constexpr std::size_t repeated_points = 3;
/// A noisy simulator gets extra starting points, this number × (inputs + 1), because a few noisy
/// runs look like a flat output that is well known.
inline constexpr std::size_t noisy_points_per_input = 5;

// The rounds.
/// By default, a round's size is the number of runs so far divided by this.
inline constexpr std::size_t batch_divisor = 10;
/// The same divisor for a noisy simulator.
inline constexpr std::size_t noisy_batch_divisor = 4;
/// The fewest runs in a round, by default.
inline constexpr std::size_t least_batch = 2;

// Accuracy.
/// The number of uniform draws at which the emulator's uncertainty is mapped.
inline constexpr std::size_t map_draws = 2048;
/// The default threshold on the standard error is at least this share of the output's range.
inline constexpr double threshold_range_share = 0.01;
/// It is also at least this share of the noise's sd. A mean that is known to half of that sd adds
/// only 12% to the error of predicting a run.
inline constexpr double threshold_noise_share = 0.5;
/// The fewest tests that the widened standard errors must cover. Usually they cover the latest
/// third.
inline constexpr std::size_t least_tests = 8;
/// An emulator that claimed to be exact is judged as if it had claimed this share of the threshold.
inline constexpr double least_claimed_share = 1e-3;
/// The bound on the largest error, in standard errors. The largest of many errors reaches three;
/// the rest allows for a widening that a few tests have put too low.
inline constexpr double largest_error_margin = 4.5;
/// The bound on the RMSE, in root mean square standard errors, with a similar allowance.
inline constexpr double rmse_margin = 2.5;

// The best setting.
/// The number of best points from which the search for an extreme climbs.
inline constexpr std::size_t climbers = 12;
/// The number of steps in each climb.
inline constexpr int climbing_steps = 200;
/// A setting may be as good as the best if their difference is within this number of sds.
inline constexpr double rival_sds = 2;

// The closing words.
/// The number of outputs, roughly, that get sentences of their own.
inline constexpr std::size_t most_outputs_described = 3;
/// The smallest share of the inputs' ranges with failing runs that earns a warning.
inline constexpr double least_failing_share_reported = 0.005;

}  // namespace winnow::active_learning::tuning
