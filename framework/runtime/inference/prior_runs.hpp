// A few runs from the priors, beside which a misread or mis-scaled series is plain to see.
#pragma once

#include "runtime/study/experiment.hpp"

namespace winnow {

/// Plans as many runs as a few seconds allow, if each takes this long.
Stage plan_prior_runs(const Experiment& experiment, double seconds_each);

/// A warning for each series or plain target whose data mostly lie outside all of these runs.
std::vector<std::string> data_outside_runs(const Problem& problem, const Stage& runs);

}  // namespace winnow
