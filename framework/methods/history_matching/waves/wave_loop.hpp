#pragma once

#include "methods/history_matching/result.hpp"
#include "methods/history_matching/setup.hpp"
#include "runtime/study/study.hpp"

namespace winnow::history_matching {

/// Replays the waves that the store holds, makes the rest, and concludes.
MatchingResult run_waves(Study& study, const MatchingSetup& setup);

}  // namespace winnow::history_matching
