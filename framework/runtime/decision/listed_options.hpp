#pragma once

#include "runtime/decision/decision_runs.hpp"

namespace winnow::decision {

/// Runs each of the file's options at the same draws and seeds, and compares them. The first
/// `projected_draws` are one set, so that a projection of that size has made their runs already.
Decision compare_options(const DecisionFile& file, projection::ScenarioRunner& runner,
                         std::size_t projected_draws);

}  // namespace winnow::decision
