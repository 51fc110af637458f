#include "methods/posterior/runs_at_draws.hpp"

#include "methods/posterior/round.hpp"
#include "methods/posterior/tuning.hpp"
#include "methods/shared/ellipsoid.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {

std::optional<std::size_t> draw_at(std::span<const double> point, const Matrix& draws) {
  // A point has been through the user's units and back.
  constexpr double rounding = 1e-20;
  for (std::size_t draw = 0; draw < draws.rows(); ++draw) {
    if (squared_distance(point, draws.row(draw)) <= rounding) return draw;
  }
  return std::nullopt;
}

Runs runs_at_draws(const StudyRecord& record, std::size_t rounds, const Matrix& posterior) {
  const InputSpace& space = record.problem.space;
  const PriorCube cube(space);
  const ScoreEllipsoid last(space.unit_points_of(posterior), space, 1);
  Runs found;
  for (std::size_t round = rounds; round > 1; --round) {
    const auto stage = std::ranges::find_if(record.stages, [&](const Stage& one) {
      return one.analysis == record.stages.back().analysis &&
             one.key == PosteriorSetup::name_of_round(round);
    });
    const std::string before = PosteriorSetup::name_of_round(round - 1);
    if (stage == record.stages.end() || !record.store.has(before)) break;
    const Matrix draws = space.unit_points_of(space.inputs_at(
        cube.unit_points(StoredResult::load(record.store, before).as<PosteriorRound>().draws())));
    const std::vector<double> distances = last.distances(draws);
    if (quantile_of(distances, tuning::like_the_last_share) > 1) break;
    const Matrix points = space.unit_points_of(stage->inputs);
    for (const std::size_t i : stage->runs_with(RunStatus::ok)) {
      const std::span point = points.row(stage->runs[i].point);
      const std::optional<std::size_t> draw = draw_at(point, draws);
      if (!draw || distances[*draw] > 1) continue;
      found.inputs.add_row(point);
      found.outputs.add_row(stage->outputs.row(i));
    }
  }
  return found.size() >= tuning::least_checked_runs ? found : Runs();
}

}  // namespace winnow::posterior
