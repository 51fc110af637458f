#pragma once

#include "methods/active_learning/result.hpp"
#include "methods/active_learning/setup.hpp"
#include "runtime/study/study.hpp"

namespace winnow::active_learning {

/// Replays the rounds that the store holds, makes the rest, and concludes.
LearningResult run_rounds(Study& study, const LearningSetup& setup);

}  // namespace winnow::active_learning
