#pragma once

#include "runtime/scenarios/scenario_runner.hpp"

namespace winnow::projection {

struct ProjectionSettings {
  std::size_t draws;
  std::uint64_t seed;
  bool from_region;
  /// The number of runs that are weighed by the data to choose the draws; 0 for fresh runs.
  std::size_t candidates;
};

/// Runs each scenario at the same draws of the fit, with the same seeds. If the result is
/// `awaited`, it is good only for asking for the runs that are pending.
Projection run_projection(const ModelFit& fit, const ScenarioFile& file,
                          const ProjectionSettings& settings, ScenarioRunner& runner);

}  // namespace winnow::projection
