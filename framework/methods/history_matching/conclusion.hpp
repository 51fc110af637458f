#pragma once

#include <string>
#include <vector>

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/wave.hpp"
#include "methods/shared/stored_result.hpp"
#include "runtime/study/study.hpp"

namespace winnow::history_matching {

/// Draws from the final region and its posterior, and checks the region with fresh runs.
Conclusion conclude(Study& study, const MatchingSetup& setup, const Wave& last,
                    const Region& region, bool verify);

}  // namespace winnow::history_matching
