#pragma once

#include <deque>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>
#include <winnow/random.hpp>
#include <winnow/runs.hpp>

#include "runtime/store/store.hpp"
#include "runtime/study/experiment.hpp"
#include "runtime/study/external_runs.hpp"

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

/// Thrown after storing runs that report times for which the study has no columns. The caller
/// rereads the experiment with the folder's history, which adds the columns, and continues.
struct OutputsGrew : std::exception {
  const char* what() const noexcept override { return "the runs gave new times of a series"; }
};

/// An experiment joined to its folder. A method runs the same loop whether it starts or resumes:
/// what the store holds is returned instead of being done again.
class Study {
 public:
  /// `method` holds every setting that decides the analysis. If it, the targets or the data differ
  /// from those stored, a new analysis begins. A different simulator, input space or seed is
  /// refused. The caller holds the folder's lock.
  Study(Experiment& experiment, const std::filesystem::path& folder, const Json& method);

  const Experiment& experiment() const { return experiment_; }
  const Problem& problem() const { return experiment_.problem(); }
  Host host() const { return experiment_.workers().host(); }
  Progress& progress() const { return experiment_.workers().progress(); }
  Store& store() { return store_; }
  const std::deque<Stage>& stages() const { return stages_; }

  /// Each step's seed is derived from this seed and the step's name.
  std::uint64_t analysis_seed() const { return mix(problem().seed, store_.analysis()); }
  std::uint64_t seed(const std::string& step) const;

  /// The stage of this analysis with that key, or null.
  const Stage* find(const std::string& key) const;
  /// Runs a stage to its end. `plan` is called only if the store does not hold its points. With no
  /// simulator it throws `Waiting` until three quarters of the results have come.
  const Stage& simulate(const std::string& key, const std::string& label, Role role,
                        const std::function<Plan()>& plan);

  /// Whether it has a simulator, or a user who has shown that they will make the runs it asks for.
  bool makes_runs() const;
  /// The number of runs that the user supplied as data, which the study did not ask for.
  std::size_t data_runs() const;
  /// Runs that count against a budget: those made or planned for training. With scenarios, this and
  /// the budget below are in sets of them.
  std::size_t training_runs() const;
  /// The training runs, plus the data runs if there is no simulator, as they cost the user as much.
  std::size_t spent_runs() const;
  /// The training runs that this analysis made.
  std::size_t own_training_runs() const;
  /// Throws if the folder already holds more training runs than `max_runs`.
  void require_budget(std::size_t max_runs, const Location& where) const;

  /// The good runs of a stage, with unit inputs and the emulated outputs. Failed runs, if they are
  /// asked for, have NaN outputs.
  Runs runs_of(const Stage& stage, bool with_failed = false) const;
  /// The good runs of all stages except the verification stages.
  Runs learning_runs() const;

 private:
  /// Gives the stored runs the experiment's columns, if only the times of its series differ.
  Json with_present_columns(const Json& stored, const Json& now);
  void require_same_model(const Json& stored, const Json& now, const std::filesystem::path& folder);

  /// Stores the results that have come back, and returns the other rows.
  Stage gather_outside_runs(bool comparable);
  /// Runs the stage's pending runs, but gives up early if the study's first runs all fail.
  void make_runs(Simulator& simulator, Stage& stage);
  void go_on_without_the_rest(Stage& stage);
  /// Stops a study whose first runs have all failed.
  void require_some_success(const Stage& stage) const;

  Experiment& experiment_;

  Store store_;
  std::deque<Stage> stages_;
};

}  // namespace winnow
