#pragma once

#include "input/experiment/scenario.hpp"
#include "runtime/host/workers.hpp"
#include "runtime/scenarios/projection.hpp"
#include "runtime/study/study.hpp"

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
  /// Repeats some of the fit's runs. If the model no longer gives the fitted outputs this warns, or
  /// refuses where the simulator has a `version` that the study is to keep to.
  void check_model(const CheckedScenario& first);
  /// Warns if the model no longer gives these runs.
  void check_unchanged(const CheckedScenario& checked, const ScenarioRuns& runs);
  /// Runs that are to be made elsewhere stay pending until they have come back.
  ScenarioRuns run(const CheckedScenario& checked, const SeededDraws& draws);

  /// Of the observations that the fit held back, those that these runs reach.
  std::vector<Target> held_back_in(const Problem& problem);

  Progress& progress() const { return workers_.progress(); }

  Remarks account;

 private:
  static Json projection_identity() { return {{"name", "projection"}}; }
  /// Throws `OtherRuns` if the folder holds runs of a model that has been edited since.
  ScenarioRuns run_in(const std::filesystem::path& folder, const CheckedScenario& checked,
                      const Plan& plan);
  /// The scenario's problem, with the fit's targets in place of those that the files now hold.
  Problem with_fitted_targets(Problem problem);
  /// The fit's experiment, with those overrides that name another model and no others.
  ExperimentFile with_present_model() const;

  const ModelFit& fit_;
  std::filesystem::path fit_folder_;
  std::vector<std::string> overrides_;
  ExperimentFile fitted_file_, file_;
  const Workers& workers_;
  Setting held_back_;
};

}  // namespace winnow::projection
