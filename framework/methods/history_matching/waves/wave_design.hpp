#pragma once

#include "methods/history_matching/waves/schedule.hpp"
#include "runtime/study/study.hpp"

namespace winnow::history_matching {

/// Where the runs of the wave after `last` go. Most go to the tightened region, which will be the
/// answer, and the rest to the whole region, where they can show that tightening was wrong.
Plan plan_in_region(const MatchingSetup& setup, const Wave& last, const Region& region,
                    WaveSize size, std::uint64_t seed);

}  // namespace winnow::history_matching
