#pragma once

#include <deque>
#include <filesystem>
#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>
#include <winnow/random.hpp>
#include <winnow/runs.hpp>

#include "runtime/store/store.hpp"
#include "runtime/study/experiment.hpp"
#include "runtime/study/external_runs.hpp"
#include "runtime/study/reuse.hpp"

namespace winnow {

/// Points of the unit cube, each with its number of runs.
struct Plan {
  Matrix points;
  std::vector<std::uint64_t> replicates;
  /// All inputs of each point in the user's units, for a plan that must repeat points exactly.
  Matrix exact_inputs{};
  /// The seed of each run, for a plan that must repeat seeds too.
  std::vector<std::uint64_t> seeds{};

  Plan(Matrix unit_points, std::uint64_t each)
      : points(std::move(unit_points)), replicates(points.rows(), each) {}
  Plan(Matrix unit_points, std::vector<std::uint64_t> counts)
      : points(std::move(unit_points)), replicates(std::move(counts)) {}

  Matrix row_per_run() const {
    Matrix rows(0, points.columns());
    for (std::size_t i = 0; i < points.rows(); ++i) {
      for (std::uint64_t run = 0; run < replicates[i]; ++run) rows.add_row(points.row(i));
    }
    return rows;
  }
};

/// Thrown when a study has made runs, and none of them succeeded.
struct AllRunsFailed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Thrown after storing runs that give outputs or times for which the study has no columns. The
/// caller rereads the experiment with the folder's history, which adds the columns, and continues.
struct OutputsGrew : std::exception {
  const char* what() const noexcept override { return "the runs gave new times of a series"; }
};

/// The `max_runs` that a study must keep to. With scenarios, it counts sets of them.
struct RunLimit {
  std::size_t max_runs;
  Location where;
  /// For a method that cannot build on the runs of another analysis: the fewest of its own.
  std::size_t least_own = 0;
};

/// What is asked of a study.
struct StudyTerms {
  Json method;  ///< every setting that decides the analysis
  std::size_t most_runs = 0;
  std::optional<RunLimit> limit{};
  MustRepeat must_repeat = MustRepeat::emulated;
  bool fits_targets = true;  ///< if so, runs must reach their times
  /// Called once it is certain that the stored analysis gives way to a new one, and before it does.
  std::function<void()> before_new_analysis{};
};

/// An experiment joined to its folder. A method runs the same loop whether it starts or resumes:
/// what the store holds is returned instead of being done again.
class Study {
 public:
  /// Goes on with the stored analysis or begins a new one, as `Reuse` decides. A refusal leaves the
  /// store as it was. The caller holds the folder's lock.
  Study(Experiment& experiment, Store store, const StudyTerms& terms);

  const Experiment& experiment() const { return experiment_; }
  const Problem& problem() const { return experiment_.problem(); }
  Host host() const { return experiment_.workers().host(); }
  Progress& progress() const { return *progress_; }
  void report_to(Progress& progress) { progress_ = &progress; }
  Store& store() { return store_; }
  const std::deque<Stage>& stages() const { return stages_; }

  /// Each step's seed is derived from this seed and the step's name.
  std::uint64_t analysis_seed() const { return mix(problem().seed, store_.analysis()); }
  std::uint64_t seed(const std::string& step) const;

  /// The stage of this analysis with that key, or null.
  const Stage* find(const std::string& key) const;
  /// Runs a stage to its end. `plan` is called only if the store does not hold its points. With no
  /// simulator it throws `Waiting` until three quarters of the results have come. A study whose
  /// first runs all fail is stopped, unless they are too few to judge by and `may_all_fail`.
  const Stage& simulate(const std::string& key, const std::string& label, Role role,
                        const std::function<Plan()>& plan, bool may_all_fail = false);

  /// Whether it has a simulator, or a user who has shown that they will make the runs it asks for.
  bool makes_runs() const;
  /// The number of runs that the user supplied as data, which the study did not ask for.
  std::size_t data_runs() const;
  /// Runs that count against a budget: those made or planned for training. With scenarios, this and
  /// the budget are in sets of them. Inherited runs take up at most half of the budget.
  std::size_t training_runs() const;
  /// The training runs, plus the data runs if there is no simulator, as they cost the user as much.
  std::size_t spent_runs() const;
  /// The training runs that this analysis made.
  std::size_t own_training_runs() const;
  /// Whether the model was found to give other values now, in outputs that the study can do
  /// without.
  bool found_outdated_outputs() const { return outdates_outputs_; }
  /// Whether all stored runs are inherited, so that a method must begin with a design of its own.
  bool needs_first_design() const;

  /// The good runs of a stage, with unit inputs and the emulated outputs. Failed runs, if they are
  /// asked for, have NaN outputs.
  Runs runs_of(const Stage& stage, bool with_failed = false) const;
  /// The good runs of all stages except the verification stages.
  Runs learning_runs() const;

 private:
  /// Puts the results that have come back into the stages. Its `unasked` rows are the data.
  ExternalRuns gather_outside_runs(Reuse& reuse) const;
  void store_outside_runs(const ExternalRuns& returns);
  /// Throws if these stages already hold more training runs than the limit allows.
  void require_budget(const RunLimit& limit, const std::deque<Stage>& stages,
                      std::int64_t analysis) const;
  std::size_t runs_counted(const std::deque<Stage>& stages, std::int64_t analysis) const;
  /// Runs the stage's pending runs, but gives up early if the study's first runs all fail.
  void make_runs(Simulator& simulator, Stage& stage);
  void go_on_without_the_rest(Stage& stage);
  /// Stops a study whose first runs have all failed.
  void require_some_success(const Stage& stage) const;

  Experiment& experiment_;
  Progress* progress_;
  Store store_;
  std::size_t most_runs_;
  std::deque<Stage> stages_;
  std::uint64_t points_set_aside_ = 0;
  bool outdates_outputs_ = false;
};

}  // namespace winnow
