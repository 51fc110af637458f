// Each benchmark prints the Markdown tables of one part of docs/performance.md.
#pragma once

#include "benchmarks/measure.hpp"

namespace winnow::lab {

void benchmark_speed(const Words& arguments);
void benchmark_regions(const Words& arguments);
void benchmark_chain(const Words& arguments);
void benchmark_hmer(const Words& arguments);
void benchmark_retention(const Words& folders);
void benchmark_emulation(const Words& arguments);
void benchmark_learning(const Words& arguments);
void benchmark_random_functions(const Words& arguments);
void benchmark_claims(const Words& arguments);
void benchmark_surface(const Words& arguments);
void benchmark_outcomes(const Words& arguments);
void benchmark_adapters(const Words& arguments);
void benchmark_kills(const Words& arguments);
void benchmark_idle(const Words& arguments);
void benchmark_functions(const Words& arguments);
void benchmark_sizes(const Words& arguments);
void benchmark_series(const Words& parts);
void benchmark_gauntlet(const Words& arguments);
void benchmark_matching_gauntlet(const Words& arguments);
void benchmark_posteriors(const Words& arguments);
void benchmark_reported(const Words& arguments);
void benchmark_widths(const Words& arguments);
void benchmark_forecasts(const Words& arguments);
void benchmark_kalman(const Words& arguments);
void benchmark_kit(const Words& arguments);
void benchmark_decisions(const Words& arguments);
void benchmark_levers(const Words& arguments);
void benchmark_sbi(const Words& arguments);
void benchmark_large(const Words& arguments);
void benchmark_replicates(const Words& arguments);
/// These print CSV, from which scripts/paper draws its figures.
void benchmark_ellis(const Words& arguments);
void benchmark_designs(const Words& arguments);

/// The number in the first argument, if there is one.
inline std::size_t count_or(const Words& arguments, std::size_t fallback) {
  return arguments.empty() ? fallback : std::stoul(arguments[0]);
}

}  // namespace winnow::lab
