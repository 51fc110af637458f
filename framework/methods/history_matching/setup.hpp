#pragma once

#include <vector>

#include "methods/history_matching/settings.hpp"
#include "methods/shared/first_design.hpp"

namespace winnow::history_matching {

/// The settings and plugins of a history match.
struct MatchingSetup {
  MatchingSettings settings;
  FirstDesign design;
  std::vector<PluginInstance> emulators;
  PluginInstance sampler;

  /// How many points the verification runs, and how many times each.
  std::pair<std::size_t, std::size_t> verification_size(bool deterministic) const {
    const std::size_t replicates = deterministic ? 1 : settings.verification_replicates;
    const std::size_t affordable = settings.max_runs / std::max<std::size_t>(replicates, 2);
    const std::size_t points = settings.verification_points.value_or(std::clamp<std::size_t>(
        affordable, tuning::least_verification_points, tuning::most_verification_points));
    return {std::min(points, settings.draws), replicates};
  }
};

}  // namespace winnow::history_matching
