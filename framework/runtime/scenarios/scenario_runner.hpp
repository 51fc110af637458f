#pragma once

#include "input/experiment/scenario.hpp"
#include "runtime/host/workers.hpp"
#include "runtime/scenarios/leg_runner.hpp"
#include "runtime/study/derived.hpp"
#include "runtime/study/study.hpp"

namespace winnow::projection {

/// Where a fit's folder keeps the runs of its projections.
inline constexpr const char* runs_folder = "projections";

/// Where a value that is no part of the fit's draws goes: into one of the fit's inputs, into an
/// option of the simulator, or nowhere.
struct Destination {
  std::optional<std::size_t> input{};
  std::string option{};  ///< the name of the input that stands for it
  bool is_whole = false;
  bool is_new = false;       ///< a constant that the experiment does not have
  bool is_withheld = false;  ///< it goes nowhere, though the model might have read it
};

/// Rows of all inputs, each with its seed, and the options that differ between them.
struct SeededDraws {
  Matrix inputs{};
  std::vector<std::uint64_t> seeds{};
  std::vector<NamedColumn> options{};

  /// The given rows of a fit's draws, which go round again if they run out. Each row has its own
  /// seed for each replicate.
  static SeededDraws of(const Matrix& table, std::span<const std::size_t> rows, std::uint64_t seed,
                        std::uint64_t replicate = 0);
  void set(const Destination& destination, std::vector<double> values);
  /// These rows, of draws that have no options.
  SeededDraws select(std::span<const std::size_t> rows) const;
  bool operator==(const SeededDraws&) const = default;
};

/// A scenario that has been checked against the fit.
struct CheckedScenario {
  Scenario scenario;
  ExperimentFile file;
  Json model;  ///< all that decides what a run gives
  NamedNumbers constants{};
  std::vector<Option> options{};  ///< that the simulator declares
  bool deterministic = false;
  bool resumes = false;          ///< its runs can stop, be copied and go on
  std::optional<double> from{};  ///< the model's time from which its changes hold
};

/// Makes runs of a fitted model. Each set is a study of its own, in a folder that is named after
/// all that decides it, so nothing is run twice and no two sets mix.
class ScenarioRunner {
 public:
  /// `folder` is the fit's. The overrides change its experiment in all scenarios.
  ScenarioRunner(const ModelFit& fit, const std::filesystem::path& folder,
                 std::vector<std::string> overrides, const Workers& workers);

  /// Finds a scenario's mistakes before any run is spent.
  CheckedScenario check(Scenario scenario);
  /// The same for each, and then checks the model against its fit.
  std::vector<CheckedScenario> check_all(const std::vector<Scenario>& scenarios);
  /// Warns if the model no longer gives these runs.
  void check_unchanged(const ScenarioRuns& runs);
  /// What the model has of this name: an input, a constant or an option. If it has nothing, a name
  /// that `must_reach` it becomes a new constant, or is refused.
  Destination destination_of(const std::string& name, const CheckedScenario& model, bool must_reach,
                             const Location& where);
  /// Runs that are to be made elsewhere stay pending until they have come back. A scenario that
  /// begins at a later time branches from a past that all such scenarios share.
  ScenarioRuns run(const CheckedScenario& checked, const SeededDraws& draws);

  /// The model with no scenario, for runs in legs. It is tried at the first of these draws.
  std::unique_ptr<LegRunner> fitted_in_legs(const SeededDraws& draws);
  /// Makes these runs of that model the past of every scenario at these draws.
  void go_on_from(const SeededDraws& draws, std::unique_ptr<LegRunner> model, StoppedRuns runs);

  /// Of the observations that the fit held back, those that these runs reach.
  std::vector<Target> held_back_in(const Problem& problem);

  /// A plugin from the folders that the fit's experiment looks in.
  PluginInstance instantiate(int kind, Options options) const;

  /// Whether the overrides name another program, which may read what the fitted one did not.
  bool has_other_model() const {
    return with_present_model()["simulator"]["run"].where.source !=
           fitted_file_["simulator"]["run"].where.source;
  }
  bool has_overrides() const { return !overrides_.empty(); }
  const ModelFit& fit() const { return fit_; }
  const Workers& workers() const { return workers_; }
  Progress& progress() const { return workers_.progress(); }
  std::filesystem::path folder_of_runs() const { return fit_folder_ / runs_folder; }

  Remarks account;
  /// Whether runs get the present observations as targets, if those include all that were fitted.
  bool takes_later_data = false;

 private:
  /// A scenario's runs, in the terms of the study that is to keep them.
  struct PlannedRuns {
    CheckedScenario checked;
    Plan plan;
  };
  struct SharedPast {
    SeededDraws draws{};
    std::unique_ptr<LegRunner> model{};
    std::map<double, StoppedRuns> stops{};  ///< by their time
    std::optional<std::string> first_state{};
  };

  PlannedRuns plan_of(CheckedScenario checked, const SeededDraws& draws);
  ScenarioRuns run_whole(const PlannedRuns& planned);
  /// Adds the columns that are worked out, and accounts for what has no column.
  void complete(ScenarioRuns& runs);
  /// Takes the key `from` out of a scenario's options, unless the model has one of that name.
  std::optional<double> take_start(Scenario& scenario) const;
  std::unique_ptr<LegRunner> in_legs(const PlannedRuns& planned);
  const StoppedRuns& past_before(const CheckedScenario& scenario, const SeededDraws& draws);
  ScenarioRuns run_branch(const CheckedScenario& checked, const SeededDraws& draws);

  static Json projection_identity() { return {{"name", "projection"}}; }
  /// Repeats some of the fit's runs. If the model no longer gives the fitted outputs this warns, or
  /// refuses where the simulator has a `version` that the study is to keep to.
  void check_model(const CheckedScenario& first);
  /// Throws `OtherRuns` if the folder holds runs of a model that has been edited since.
  ScenarioRuns run_in(const std::filesystem::path& folder, const CheckedScenario& checked,
                      const Plan& plan);
  /// Makes the draws' options inputs of the scenario's experiment and of the plan.
  void add_options(const SeededDraws& draws, CheckedScenario& checked, Plan& plan) const;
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
  SharedPast past_;
};

}  // namespace winnow::projection
