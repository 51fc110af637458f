// Runs that pass through the data, for forecasting the outbreak that one is in.
#pragma once

#include <functional>

#include "runtime/scenarios/scenario_runner.hpp"

namespace winnow::projection {

struct ConditioningSettings {
  std::size_t draws;
  std::uint64_t seed;
  std::size_t candidates;  ///< the runs, or the particles, that the draws are chosen from
  std::optional<ConditioningWay> way{};  ///< by default, the best that the model and the data allow
};

struct ChosenRuns {
  SeededDraws draws{};              ///< each run that the scenarios are to make, once
  std::vector<std::size_t> runs{};  ///< for each equally weighted draw, its row among those
  double effective_draws = 0;
  std::optional<Conditioning> conditioning{};
  /// What remains to be done to each scenario's runs, if anything.
  std::function<void(ScenarioRuns&)> adjust{};
  /// The candidates, if some are being made elsewhere. Nothing has then been chosen.
  std::optional<ScenarioRuns> awaited{};
};

ChosenRuns condition_on_data(const std::vector<CheckedScenario>& scenarios,
                             const ConditioningSettings& settings, ScenarioRunner& runner);

/// By a particle filter. If the model turns out not to allow one, there is nothing, and `fault`
/// says why. Otherwise the runner's scenarios go on from the chosen particles.
std::optional<ChosenRuns> choose_particles(const std::vector<CheckedScenario>& scenarios,
                                           const ConditioningSettings& settings,
                                           ScenarioRunner& runner, std::string& fault);

/// By regression, from candidates of which every `points`th has the same inputs. There is nothing
/// if too few of them reached the observations.
std::optional<ChosenRuns> choose_and_move(const ScenarioRuns& candidates, const SeededDraws& draws,
                                          std::size_t points, const ConditioningSettings& settings,
                                          ScenarioRunner& runner);

/// The effective number of weighted things, if those of one origin count as one.
double effective_origins(std::span<const double> weights, std::span<const std::size_t> origins);

}  // namespace winnow::projection
