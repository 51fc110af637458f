// A few runs beyond a study's budget, which test what every method assumes of its runs.
#pragma once

#include <deque>

#include "runtime/study/experiment.hpp"

namespace winnow {

inline constexpr const char* ignored_seed_warning =
    "The model ignores its seed; other seeds gave the same outputs. If it has no noise, declare it "
    "deterministic. If it has, pass it the seed: its replicates are copies, and this answer is too "
    "sure.";

/// Repeats some of a study's runs, with their seeds and with others. Returns a warning if the model
/// keeps state between runs, ignores its seed, or is wrongly declared deterministic; else nothing.
std::string audit_seeds(const Experiment& experiment, const std::deque<Stage>& stages);

/// Runs the simulator at some points of `data`. Returns a warning if the table's outputs there are
/// not what it gives; else nothing.
std::string audit_data(const Experiment& experiment, const Stage& data);

}  // namespace winnow
