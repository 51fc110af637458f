#include "support/learning_trials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "numerics/geometry/boundary.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"
#include "prostate/model.hpp"
#include "runtime/emulation/own_units.hpp"
#include "runtime/host/proposers.hpp"
#include "runtime/host/space_view.hpp"
#include "support/seeds.hpp"

namespace winnow::lab {
namespace {

/// Adds each rising sequence on the grid that begins with `point`, with its inputs repeated to fill
/// those of a study with `thresholds` of them.
void add_ordered_grid(std::vector<int> point, std::size_t size, int steps, std::size_t thresholds,
                      Matrix& grid) {
  if (point.size() < size) {
    point.push_back(point.empty() ? 0 : point.back());
    for (; point.back() <= steps; ++point.back())
      add_ordered_grid(point, size, steps, thresholds, grid);
    return;
  }
  std::vector<double> row(thresholds);
  for (std::size_t band = 0; band < 4; ++band) {
    row[prostate::inputs_of_bands(thresholds)[band]] =
        0.5 + 5.5 * point[prostate::inputs_of_bands(size)[band]] / steps;
  }
  grid.add_row(row);
}

}  // namespace

Landscape Landscape::of(const std::string& name, const std::string& experiment,
                        const Words& exact) {
  const Lab lab;
  const Problem problem = lab.load(experiment).problem();
  Random random(shifted(12345));
  const Cover cover = Cover::of(SpaceView(problem.space).space(), 2000, {}, random);
  Matrix unit = cover.uniform;
  unit.add_rows(cover.corners.select(draw_indices(
      cover.corners.rows(), std::min<std::size_t>(256, cover.corners.rows()), random)));
  const Matrix points = problem.space.inputs_at(unit);
  return {name, experiment, points,
          lab.simulate(experiment, points, 1, exact).outputs.column(problem.emulated[0])};
}

Landscape Landscape::prostate(std::size_t thresholds, std::size_t men) {
  std::string experiment = fmt::format(
      "simulator: {{name: replayed_prostate, men: {}, thresholds: {}}}\n", men, thresholds);
  if (thresholds > 1)
    experiment += fmt::format("constraints: [{}]\n", fmt::join(numbered("x", thresholds), " <= "));
  constexpr std::array steps{100, 50, 25, 20};
  Matrix grid;
  for (std::size_t size = 1; size <= thresholds; ++size)
    add_ordered_grid({}, size, steps.at(size - 1), thresholds, grid);
  grid = Sites(grid).points;
  return {fmt::format("prostate, {}", thresholds), experiment, grid,
          Lab().simulate(experiment, grid, 1).outputs.column(0)};
}

Errors Landscape::errors(const Lab& lab) const {
  return errors(lab.predict(points).values.column(0));
}

Errors Landscape::errors(const Lab& lab, const std::string& emulator, const Runs& runs,
                         std::size_t count) const {
  const Fit fit = Fit::train(lab.plugin(WINNOW_KIND_EMULATOR, emulator),
                             {runs.select(first_indices(count)), 1, true}, SeriesColumns());
  const Matrix unit = lab.load(experiment).problem().space.unit_points_of(points);
  return errors(
      in_own_units(predict_all(fit, {unit, false}, lab.workers().host()), fit).mean.column(0));
}

Runs Landscape::with_hypercube(const Lab& lab, Runs runs, std::size_t count,
                               std::uint64_t seed) const {
  const Problem problem = lab.load(experiment).problem();
  const InputSpace& space = problem.space;
  const Matrix unit =
      generate_design(lab.plugin(WINNOW_KIND_DESIGN, "latin_hypercube"), space, count, seed);
  const Stage made = lab.simulate(experiment, space.inputs_at(unit), 1);
  runs.add({unit, Matrix::copy_of(made.outputs.column(problem.emulated[0]).data(), count, 1)});
  return runs;
}

Errors Landscape::errors(const std::vector<double>& predicted) const {
  std::vector<double> squares(predicted.size());
  for (std::size_t i = 0; i < squares.size(); ++i) squares[i] = square(predicted[i] - truth[i]);
  // Corners would outweigh the uniform points that come before them.
  const std::size_t typical = name.starts_with("prostate") ? squares.size() : 2000;
  return {std::sqrt(std::ranges::max(squares)),
          std::sqrt(mean_of(std::span(squares).first(typical)))};
}

std::vector<Errors> try_chosen_runs(const Landscape& landscape, std::span<const std::size_t> runs,
                                    const Words& overrides) {
  Lab lab;
  std::vector<Errors> errors;
  for (const std::size_t budget : runs) {
    lab.run(landscape.experiment +
                fmt::format("method: {{name: active_learning, quiet_rounds: 100, max_runs: {}}}",
                            budget),
            overrides);
    errors.push_back(landscape.errors(lab));
  }
  return errors;
}

Runs runs_made(const Lab& lab, bool only_start) {
  const Store store(lab.path("out"), false);
  const Problem problem = StoredStudy(store, lab.workers()).problem();
  Runs runs;
  for (const Stage& stage : store.stages()) {
    if (only_start && stage.key != "start") continue;
    const Matrix unit = problem.space.unit_points_of(stage.inputs);
    for (std::size_t i = 0; i < stage.runs.size(); ++i) {
      runs.inputs.add_row(unit.row(stage.runs[i].point));
      runs.outputs.add_row(std::array{stage.outputs(i, problem.emulated[0])});
    }
  }
  return runs;
}

std::vector<Errors> try_spread_runs(const Landscape& landscape, std::span<const std::size_t> runs,
                                    std::uint64_t seed) {
  Lab lab;
  lab.run(landscape.experiment +
          fmt::format("seed: {}\nmethod: {{name: active_learning, max_runs: {}}}", seed, runs[0]));
  const Runs start = runs_made(lab, true);
  std::vector<Errors> errors;
  for (const std::size_t count : runs)
    errors.push_back(
        landscape.errors(lab, "gaussian_process",
                         landscape.with_hypercube(lab, start, count - start.size(), seed), count));
  return errors;
}

Claim try_claim(const Landscape& landscape, const Words& overrides) {
  Lab lab;
  const Json summary = lab.run(landscape.experiment + "method: active_learning", overrides);
  const Json& claim = summary.at("accuracy").front();
  return {summary.at("simulator_runs"),
          summary.at("status") == "converged",
          {claim.at("largest_error"), claim.at("rmse")},
          landscape.errors(lab)};
}

}  // namespace winnow::lab
