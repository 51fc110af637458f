#pragma once

#include "methods/matching/schedule.hpp"
#include "runtime/study.hpp"

namespace winnow::matching {

/// Where the runs of the wave after `last` go. Most go to the tightened region, which will be the
/// answer, and the rest to the whole region, where they can show that tightening was wrong.
Plan plan_in_region(const Setup& setup, const Wave& last, const Region& region, WaveSize size,
                    std::uint64_t seed);

}  // namespace winnow::matching
