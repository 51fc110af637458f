#pragma once

#include "methods/active_learning/setup.hpp"
#include "runtime/study/study.hpp"

namespace winnow::active_learning {

bool replicates_differ(const Runs& runs);

/// The number of starting points: three per input, as in Ellis et al. (2018), but at most half of
/// the budget and at least four.
std::size_t start_size(std::size_t dimension, std::size_t max_runs);

/// The default starting design: the vertices and some inner points, as in Ellis et al. (2018),
/// unless there are too many vertices.
const char* start_design(const InputSpace& space);

/// Makes the runs that come before the first round, unless the study has enough already. Returns
/// whether the simulator is noisy.
bool make_start(Study& study, const LearningSetup& setup);

/// The plan, cut to `most` runs. A point that has been run before gets exactly the same inputs.
Plan affordable_plan(const Study& study, const Proposal& proposal, std::size_t most);

}  // namespace winnow::active_learning
