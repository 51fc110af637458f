// Runs that stop, are copied and go on.
#pragma once

#include "runtime/scenarios/projection.hpp"
#include "runtime/study/experiment.hpp"

namespace winnow::projection {

/// Runs that have all stopped at one time. Each has its own row of inputs, and its outputs so far.
struct StoppedRuns {
  Stage stage;
  std::vector<OutputColumn> columns;
  std::vector<RunState> states{};
  double time = -HUGE_VAL;

  /// Copies of these runs, which share their states until they go on.
  StoppedRuns select(std::span<const std::size_t> runs) const;
  void reseed(std::span<const std::uint64_t> seeds);
};

/// One scenario's model, which makes runs a leg at a time. The legs are not stored.
class LegRunner {
 public:
  /// `trial` is a few whole runs, which show what the model gives.
  LegRunner(ScenarioRuns trial, const Workers& workers);

  const ScenarioRuns& trial() const { return trial_; }
  const Problem& problem() const { return trial_.problem; }
  /// The time of the model's last step before this one, or else one before its first.
  double step_before(double time) const;
  double last_time() const { return times_.back(); }

  /// Why its runs cannot be made in legs, as a clause; empty if they can. It stops the trial's runs
  /// and lets them go on, since a model may leave a part of its state out.
  std::string fault();
  /// Throws if `copies` stopped runs would not fit in memory. `advice` ends the message.
  void require_room(std::size_t copies, const std::string& advice);

  StoppedRuns unstarted(Matrix inputs, std::span<const std::uint64_t> seeds) const;
  /// Takes the runs that have not failed on to this time, each with its present seed. They may be
  /// those of another scenario.
  void advance(StoppedRuns& runs, double until);
  /// The state in which a run at the first row of these inputs starts.
  std::string first_state(const Matrix& inputs, std::uint64_t seed);

 private:
  StoppedRuns trial_again() const;

  ScenarioRuns trial_;
  Experiment experiment_;
  std::vector<double> times_;
};

}  // namespace winnow::projection
