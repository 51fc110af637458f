#pragma once

#include "runtime/scenarios/conditioning.hpp"

namespace winnow::projection {

struct ProjectionSettings {
  std::size_t draws;
  std::uint64_t seed;
  bool from_region;
  std::optional<ConditioningSettings> conditioning;  ///< none for fresh runs
};

/// Runs each scenario at the same draws of the fit, with the same seeds. If the result is
/// `awaited`, it is good only for asking for the runs that are pending.
Projection run_projection(const ModelFit& fit, const ScenarioFile& file,
                          const ProjectionSettings& settings, ScenarioRunner& runner);

}  // namespace winnow::projection
