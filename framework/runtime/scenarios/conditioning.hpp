// Runs that pass through the data, for forecasting the outbreak that one is in.
#pragma once

#include "runtime/scenarios/scenario_runner.hpp"

namespace winnow::projection {

/// Refuses a fit whose runs cannot be weighed by its data.
void require_weighable(const ModelFit& fit, const Location& where);

/// p(data | run) / p(data | inputs), for runs at the fit's draws in their order. Without the
/// divisor the data would count twice.
std::vector<double> weights_through_data(const ScenarioRuns& candidates, const ModelFit& fit);

struct ChosenRuns {
  SeededDraws draws{};              ///< each chosen candidate, once
  std::vector<std::size_t> runs{};  ///< for each equally weighted draw, its row among those
  double effective_draws = 0;
};

/// Resamples `count` of the candidates by their weights.
ChosenRuns choose_by_weight(const SeededDraws& candidates, const std::vector<double>& weights,
                            std::size_t count);

}  // namespace winnow::projection
