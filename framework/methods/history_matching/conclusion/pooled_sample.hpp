#pragma once

#include <span>
#include <winnow/random.hpp>

#include "runtime/host/proposers.hpp"

namespace winnow::history_matching {

/// Independent samples of one region and one size, as one. Each volume is an unbiased estimate, and
/// a sample that missed a part has a low one, so each gives draws in proportion to its volume. The
/// standard error covers how far they disagree.
RegionSample pooled(std::span<const RegionSample> samples, Random& random);

}  // namespace winnow::history_matching
