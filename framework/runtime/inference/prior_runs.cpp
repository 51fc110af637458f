#include "runtime/inference/prior_runs.hpp"

#include <fmt/format.h>

#include "numerics/statistics/statistics.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow {

Stage plan_prior_runs(const Experiment& experiment, double seconds_each) {
  constexpr double fewest_runs = 5, most_runs = 30, most_seconds = 5;
  const auto count = static_cast<std::size_t>(
      std::clamp(most_seconds / (seconds_each + 1e-9), fewest_runs, most_runs));
  const Problem& problem = experiment.problem();
  const PriorCube cube(problem.space);
  Random random(named_seed(problem.seed, "runs from the priors"));
  const Matrix points =
      cube.unit_points(cube.feasible_draws(count, experiment.workers().host(), random));
  return plan_runs(problem.space.inputs_at(points), std::vector<std::uint64_t>(points.rows(), 1),
                   problem.outputs.size(), problem.seed, 1, false);
}

std::vector<std::string> data_outside_runs(const Problem& problem, const Stage& runs) {
  struct Sides {
    std::size_t above = 0, below = 0, all = 0;
  };
  std::map<std::string, Sides> sides;
  const Matrix points = problem.space.unit_points_of(runs.inputs);
  for (const Target& target : problem.targets) {
    bool is_reached_from_above = false, is_reached_from_below = false;
    for (const std::size_t i : runs.runs_with(RunStatus::ok)) {
      const double output = runs.outputs(i, target.column);
      const double reach = 3 * std::sqrt(target.variance(output, points.row(i)) +
                                         square(target.discrepancy_sd.value_or(0)));
      is_reached_from_above |= target.miss(output) >= -reach;
      is_reached_from_below |= target.miss(output) <= reach;
    }
    Sides& own = sides[target.series.empty() ? target.name : target.series];
    own.all += is_reached_from_above || is_reached_from_below ? 1 : 0;
    own.above += is_reached_from_below && !is_reached_from_above ? 1 : 0;
    own.below += is_reached_from_above && !is_reached_from_below ? 1 : 0;
  }
  std::vector<std::string> warnings;
  for (const auto& [name, own] : sides) {
    if (2 * (own.above + own.below) <= own.all) continue;
    warnings.push_back(fmt::format(
        "The data of '{}' lie {} all {} runs from the priors{}. Check their units and dates, "
        "'aggregate' and 'share', and the inputs' ranges.",
        name,
        own.below == 0   ? "above"
        : own.above == 0 ? "below"
                         : "outside",
        runs.count(RunStatus::ok),
        own.all > 1 ? fmt::format(", at {} of their {} times", own.above + own.below, own.all)
                    : ""));
  }
  return warnings;
}

}  // namespace winnow
