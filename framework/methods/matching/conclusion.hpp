#pragma once

#include <string>
#include <vector>

#include "methods/matching/setup.hpp"
#include "methods/matching/wave.hpp"
#include "methods/result.hpp"
#include "runtime/study.hpp"

namespace winnow::matching {

/// Draws from the final region and its posterior, and checks the region with fresh runs.
Result conclude(Study& study, const Setup& setup, const Wave& last, const Region& region,
                bool verify);

}  // namespace winnow::matching
