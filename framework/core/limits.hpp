// Sizes past which input is refused rather than left to exhaust the machine. docs/trouble.md lists
// them.
#pragma once

#include <cstddef>

namespace winnow::limits {

inline constexpr std::size_t experiment_bytes = std::size_t{4} << 20U;
inline constexpr std::size_t table_bytes = std::size_t{2048} << 20U;
inline constexpr std::size_t inputs = 1000;
/// The most columns in a table, or outputs of a run, counting each time of a series.
inline constexpr std::size_t columns = 100'000;
inline constexpr std::size_t emulated_outputs = 5000;
/// The most output values (runs × columns) in one stage.
inline constexpr double stage_values = 1e9;
/// The most values in one stage's plan (points × inputs + 2 × runs). SQLite limits a field to 1 GB.
inline constexpr double plan_values = 1e8;

}  // namespace winnow::limits

namespace winnow {

/// Refuses a stage whose points the store could not hold.
void require_storable(std::size_t points, std::size_t inputs, double runs);

}  // namespace winnow
