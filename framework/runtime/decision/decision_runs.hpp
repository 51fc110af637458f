#pragma once

#include "runtime/decision/decision.hpp"
#include "runtime/scenarios/later_inputs.hpp"

namespace winnow::decision {

/// Runs that are to be made elsewhere have not all come back.
struct RunsAwaited : std::exception {
  std::vector<projection::ScenarioRuns> sets;
  explicit RunsAwaited(std::vector<projection::ScenarioRuns> awaited) : sets(std::move(awaited)) {}
};

/// A run for each of these draws, in every scenario. Runs of one draw and replicate share a seed,
/// and those of replicate 0 are a projection's.
struct RunSet {
  std::vector<std::size_t> draws;
  std::uint64_t replicate = 0;
  Matrix levers{};  ///< a row for each run, if there are levers
};

/// Makes a decision's runs, and works out its measures from them.
class DecisionRuns {
 public:
  /// The scenarios are checked, and so is the model against its fit.
  DecisionRuns(const DecisionFile& file, const std::vector<Scenario>& scenarios,
               projection::ScenarioRunner& runner);

  const DecisionFile& file() const { return file_; }
  projection::ScenarioRunner& runner() const { return runner_; }
  std::uint64_t seed() const { return file_.seed.value_or(runner_.fit().problem.seed); }
  bool is_deterministic() const;
  /// After this many draws, the fit's go round again.
  std::size_t distinct_draws() const { return runner_.fit().draws.posterior.rows(); }

  /// Finds what the model has of each lever's name. Returns whether each must be a whole number.
  std::vector<bool> set_levers(const std::vector<std::string>& names);

  /// The inputs that are uncertain, and their values at the first `count` draws.
  NamedTable uncertain_inputs(std::size_t count) const;

  /// For each scenario, a row of measures for each run of the sets in turn. A run that failed has
  /// NaN. It throws `RunsAwaited` once it has asked for all of the sets.
  std::vector<Matrix> measure(const std::vector<RunSet>& sets);

  /// Adds the count of runs, their table and all warnings.
  void account_for(Decision& decision);

 private:
  std::vector<Formula> formulas_for(const projection::ScenarioRuns& runs,
                                    const NamedNumbers& constants);
  std::vector<Matrix> measures_of(const std::vector<projection::ScenarioRuns>& runs,
                                  const RunSet& set, const Matrix& later);
  void record(const projection::ScenarioRuns& runs, const RunSet& set, const Matrix& measures);

  const DecisionFile& file_;
  projection::ScenarioRunner& runner_;
  std::vector<projection::CheckedScenario> scenarios_;
  projection::LaterInputs later_;
  std::vector<std::string> levers_;
  std::vector<projection::Destination> lever_destinations_;
  std::optional<projection::ScenarioRuns> first_runs_;
  NamedTable table_{"decision_runs", {}, {}};
  std::size_t lost_ = 0;
  std::string first_loss_;
};

}  // namespace winnow::decision
