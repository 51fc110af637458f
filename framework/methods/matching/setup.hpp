#pragma once

#include <vector>

#include "methods/first_design.hpp"
#include "methods/matching/settings.hpp"

namespace winnow::matching {

/// The settings and plugins of a history match.
struct Setup {
  Settings settings;
  FirstDesign design;
  std::vector<Instance> emulators;
  Instance sampler;

  /// How many points the verification runs, and how many times each.
  std::pair<std::size_t, std::size_t> verification_size(bool deterministic) const {
    const std::size_t replicates = deterministic ? 1 : settings.verification_replicates;
    const std::size_t affordable = settings.max_runs / std::max<std::size_t>(replicates, 2);
    const std::size_t points =
        settings.verification_points.value_or(std::clamp<std::size_t>(affordable, 20, 200));
    return {std::min(points, settings.draws), replicates};
  }
};

}  // namespace winnow::matching
