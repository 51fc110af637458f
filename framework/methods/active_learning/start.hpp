#pragma once

#include "methods/active_learning/setup.hpp"
#include "runtime/study/study.hpp"

namespace winnow::active_learning {

bool replicates_differ(const Runs& runs);

/// The paper's three points an input; at least four, and at most half of the budget.
std::size_t start_size(std::size_t dimension, std::size_t max_runs);

/// The vertices and some inner points, as in the paper, unless the vertices alone are too many.
const char* start_design(const InputSpace& space);

/// Makes the runs that come before the first round, unless the study has enough already. Returns
/// whether the simulator is noisy.
bool make_start(Study& study, const LearningSetup& setup);

/// The plan, cut to `most` runs. A point that has been run before gets exactly the same inputs.
Plan affordable_plan(const Study& study, const Proposal& proposal, std::size_t most);

}  // namespace winnow::active_learning
