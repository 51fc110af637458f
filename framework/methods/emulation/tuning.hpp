// The numbers that emulation rests on. They were set by trial, on the problems of
// `scripts/benchmark emulation` and the exact Sobol indices of the Ishigami function.
#pragma once

#include <cstddef>

namespace winnow::emulation::tuning {

// The design.
inline constexpr std::size_t exact_points_an_input = 20;
inline constexpr std::size_t noisy_points_an_input = 50;
inline constexpr std::size_t most_default_points = 1000;
inline constexpr std::size_t least_points = 3;
/// These are run twice to see whether there is noise, if the budget is at least that many runs.
inline constexpr std::size_t pilot_points = 3;
inline constexpr std::size_t least_runs_for_pilot = 30;

// Validation. With fewer points, a second fit would tell more of its size than of the first.
inline constexpr std::size_t least_points_to_hold_out = 15;
inline constexpr std::size_t most_held_out = 500;

// Sensitivity.
/// Draws from the priors. An emulator of more runs or outputs is slower, and gets fewer.
inline constexpr std::size_t prior_draws = 16384;
inline constexpr std::size_t prior_draws_when_slow = 8192;
inline constexpr std::size_t most_quick_runs = 600, most_quick_outputs = 100;
/// Parts of the draws, whose scatter gives the sampling error.
inline constexpr std::size_t sample_parts = 8;
/// Points at which the emulator's uncertainty is carried through.
inline constexpr std::size_t covariance_points = 128;
inline constexpr std::size_t first_order_slices = 64;
inline constexpr std::size_t main_effect_slices = 32;
/// A draw under constraints is tried so often before its bracket narrows, and in all.
inline constexpr int free_redraws = 3;
inline constexpr int most_redraws = 60;

// The closing words name so many inputs, down to this total index.
inline constexpr std::size_t most_inputs_named = 5;
inline constexpr double least_index_named = 0.01;

}  // namespace winnow::emulation::tuning
