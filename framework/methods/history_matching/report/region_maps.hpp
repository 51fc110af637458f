// Minimum implausibility and optical depth over pairs of inputs (Andrianakis et al. 2015, Figures 5
// and 6).
#pragma once

#include "core/json.hpp"
#include "methods/history_matching/region/region.hpp"

namespace winnow::history_matching {

/// A region, with uniform draws from it. An empty one has the points that came nearest.
struct DrawnRegion {
  Region region;
  Matrix draws;
  double volume;

  /// Maps over the whole ranges, for the inputs that the region narrows most.
  Json maps(Random& random) const;
  /// Maps over the part of each range that the region fills; null if that is most of every range.
  Json zoomed_maps(Random& random) const;
  /// Maps from a shorter search, for the inputs that `last` narrows most, so that waves compare.
  Json rough_maps(const DrawnRegion& last, Random& random) const;
};

}  // namespace winnow::history_matching
