// The tuning constants of emulation. They were set by trial, on the problems of `scripts/benchmark
// emulation` and the exact Sobol indices of the Ishigami function.
#pragma once

#include <cstddef>

namespace winnow::emulation::tuning {

// The design.
/// Without noise, the default design has this number of points × (inputs + 1).
inline constexpr std::size_t exact_points_per_input = 20;
/// With noise, the default design has this number of points × (inputs + 1).
inline constexpr std::size_t noisy_points_per_input = 50;
/// The most points in a default design.
inline constexpr std::size_t most_default_points = 1000;
/// The fewest points that the user's budget must allow.
inline constexpr std::size_t least_points = 3;
/// The number of pilot points, which are run twice to see whether there is noise.
inline constexpr std::size_t pilot_points = 3;
/// The smallest budget for which a pilot is run.
inline constexpr std::size_t least_runs_for_pilot = 30;

// Validation.
/// The fewest points from which some are held out. With fewer, the errors of a second fit would say
/// more about its smaller size than about the first fit.
inline constexpr std::size_t least_points_to_hold_out = 15;
/// The most points that are held out.
inline constexpr std::size_t most_held_out = 500;

// Sensitivity.
/// The number of draws from the priors from which the indices are estimated.
inline constexpr std::size_t prior_draws = 16384;
/// The number of draws when the emulator is slow to predict.
inline constexpr std::size_t prior_draws_when_slow = 8192;
/// An emulator counts as slow if it has more runs than this.
inline constexpr std::size_t most_quick_runs = 600;
/// It also counts as slow if it has more outputs than this.
inline constexpr std::size_t most_quick_outputs = 100;
/// The number of parts into which the draws are split. Their scatter gives the sampling error.
inline constexpr std::size_t sample_parts = 8;
/// The number of points at which the emulator's uncertainty is propagated to the indices.
inline constexpr std::size_t covariance_points = 128;
/// The number of slices of an input from which its first-order index is estimated.
inline constexpr std::size_t first_order_slices = 64;
/// The number of slices of an input in its main-effect curve.
inline constexpr std::size_t main_effect_slices = 32;
/// The number of times that an infeasible draw is repeated before its bracket starts to narrow.
inline constexpr int free_redraws = 3;
/// The most times that it is repeated in all. After that the input keeps its old value.
inline constexpr int most_redraws = 60;

// The closing words.
/// The most inputs that are named for one output.
inline constexpr std::size_t most_inputs_named = 5;
/// The smallest total index at which an input is named.
inline constexpr double least_index_named = 0.01;

}  // namespace winnow::emulation::tuning
