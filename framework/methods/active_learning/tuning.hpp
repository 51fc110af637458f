// The numbers that active learning rests on. One with no source was set by trial, on the problems
// of `scripts/benchmark learning` and `scripts/benchmark claims`.
#pragma once

#include <cstddef>

namespace winnow::active_learning::tuning {

// The budget.
inline constexpr std::size_t default_runs_an_input = 50;
inline constexpr std::size_t most_default_runs = 1000;
inline constexpr std::size_t noisy_budget_factor = 5;
/// No study stops itself before it has this many runs an input.
inline constexpr std::size_t least_runs_an_input = 5;

// The start.
/// Three points an input, as in Ellis et al. (2018).
inline constexpr std::size_t start_points_an_input = 3;
inline constexpr std::size_t least_start_points = 4;
inline constexpr std::size_t most_start_points = 300;
/// With more inputs, even counting the vertices takes too long.
inline constexpr std::size_t most_inputs_for_vertices = 12;
/// These are run again, to see whether there is noise.
inline constexpr std::size_t repeated_points = 3;
/// A few noisy runs look like a flat output that is known well, so noise calls for more.
inline constexpr std::size_t noisy_points_an_input = 5;

// A round has one run for every so many so far.
inline constexpr std::size_t runs_a_new_run = 10;
inline constexpr std::size_t noisy_runs_a_new_run = 4;
inline constexpr std::size_t least_batch = 2;

// Accuracy.
/// Uniform draws at which the emulator's uncertainty is mapped.
inline constexpr std::size_t map_draws = 2048;
/// The default threshold is a share of the output's range, or of its noise's sd: a mean that is
/// known to half of the noise adds only 12% to the error of predicting a run.
inline constexpr double threshold_range_share = 0.01;
inline constexpr double threshold_noise_share = 0.5;
/// Standard errors are widened to cover the latest third of the tests, and at least so many.
inline constexpr std::size_t least_tests = 8;
/// An emulator that claimed to be exact is judged as if it had claimed this share of the threshold.
inline constexpr double least_claimed_share = 1e-3;
/// The largest of many errors reaches three standard errors. The rest of each margin is for a
/// widening that a few tests have put too low.
inline constexpr double largest_error_margin = 4.5;
inline constexpr double rmse_margin = 2.5;

// The best setting.
inline constexpr std::size_t climbers = 12;
inline constexpr int climbing_steps = 200;
/// A setting may be as good if it is within so many sds of the best.
inline constexpr double rival_sds = 2;

// The closing words.
inline constexpr std::size_t most_outputs_told = 3;
inline constexpr double least_failing_share_told = 0.005;

}  // namespace winnow::active_learning::tuning
