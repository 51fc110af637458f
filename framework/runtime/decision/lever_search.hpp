#pragma once

#include "runtime/decision/decision_runs.hpp"

namespace winnow::decision {

/// Searches the file's levers in rounds, with an emulator and an acquisition, and values what it
/// finds on fresh draws and seeds.
Decision search_levers(const DecisionFile& file, projection::ScenarioRunner& runner);

}  // namespace winnow::decision
