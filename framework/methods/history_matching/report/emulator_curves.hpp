// The emulator along an input, with its implausibility (Andrianakis et al. 2015, Figures 3 and 4).
#pragma once

#include "methods/history_matching/report/region_maps.hpp"

namespace winnow::history_matching {

/// One curve for each input, with the others held at the region's least implausible draw.
Json emulator_curves(const DrawnRegion& drawn, std::span<const std::size_t> targets);

}  // namespace winnow::history_matching
