#pragma once

#include "input/experiment/scenario.hpp"
#include "runtime/host/workers.hpp"
#include "runtime/scenarios/projection.hpp"

namespace winnow::projection {

/// Where a fit's folder keeps the runs of its projections.
inline constexpr const char* runs_folder = "projections";

/// Rows of all inputs, each with its seed.
struct SeededDraws {
  Matrix inputs{};
  std::vector<std::uint64_t> seeds{};
};

/// A scenario that has been checked against the fit.
struct CheckedScenario {
  Scenario scenario;
  ExperimentFile file;
  Json model;  ///< all that decides what a run gives
};

/// Makes runs of a fitted model. Each set is a study of its own, in a folder that is named after
/// all that decides it, so nothing is run twice and no two sets mix.
class ScenarioRunner {
 public:
  /// `folder` is the fit's. The overrides change its experiment in all scenarios.
  ScenarioRunner(const ModelFit& fit, const std::filesystem::path& folder,
                 std::vector<std::string> overrides, const Workers& workers);

  /// Finds a scenario's mistakes before any run is spent.
  CheckedScenario check(const Scenario& scenario);
  /// Runs that are to be made elsewhere stay pending until they have come back.
  ScenarioRuns run(const CheckedScenario& checked, const SeededDraws& draws);

  /// Of the observations that the fit held back, those that these runs reach.
  std::vector<Target> held_back_in(const Problem& problem);

  std::vector<std::string> warnings;

 private:
  const ModelFit& fit_;
  std::filesystem::path folder_;
  ExperimentFile file_;
  const Workers& workers_;
  Setting held_back_;
};

}  // namespace winnow::projection
