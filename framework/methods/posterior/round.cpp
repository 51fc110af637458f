#include "methods/posterior/round.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

CompleteRuns complete_among(const Runs& all, Problem problem, const PriorCube& cube) {
  const Matrix scores = cube.scores_of_runs(all.inputs);
  const auto all_finite = [](std::span<const double> values) {
    return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
  };
  const std::vector<std::size_t> rows = indices_where(all.size(), [&](std::size_t i) {
    return all_finite(scores.row(i)) &&
           all_finite(all.outputs.row(i).first(problem.targets.size()));
  });
  return {all.select(rows), scores.select(rows), std::move(problem)};
}

}  // namespace

CompleteRuns CompleteRuns::of(const Study& study, const PriorCube& cube) {
  return complete_among(study.learning_runs(), study.problem(), cube);
}

CompleteRuns CompleteRuns::of_earlier_part(const Study& study, const PriorCube& cube) {
  Problem problem = study.problem();
  const std::vector<std::size_t> known = indices_where(problem.targets.size(), [&](std::size_t j) {
    return std::ranges::all_of(study.stages(), [&](const Stage& stage) {
      return stage.knows(problem.targets[j].column) && !stage.of_narrower_ranges;
    });
  });
  if (known.empty() || study.experiment().simulator() == nullptr) return {};
  problem.targets = elements_at(problem.targets, known);
  const Runs all = study.learning_runs();
  Runs part{all.inputs, Matrix(all.size(), known.size())};
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t j = 0; j < known.size(); ++j) part.outputs(i, j) = all.outputs(i, known[j]);
  }
  return complete_among(part, std::move(problem), cube);
}

ScoreEllipsoid PosteriorRound::next_region(const PriorCube& cube) const {
  return {cube.scores(broad_draws()), cube.space(), tuning::region_share, tuning::region_margin};
}

PosteriorRound RoundStart::round_of(const Matrix& draws, Matrix broad, std::vector<double> energies,
                                    const Mixing& mixing) const {
  const InputSpace& space = cube.space();
  PosteriorRound round{
      {.round = number(),
       .runs = study.training_runs() * study.problem().runs_per_set() + study.data_runs()}};
  for (double& energy : energies) energy = -energy;
  round.tables = {{"posterior", names_of(space.varied()), draws},
                  {"broad", names_of(space.varied()), std::move(broad)},
                  {"posterior_likelihood",
                   {"log_likelihood"},
                   Matrix::copy_of(energies.data(), energies.size(), 1)}};
  round.answer.posterior = {.effective_sample_size = mixing.effective_size, .r_hat = mixing.r_hat};
  const Matrix units = cube.unit_points(draws);
  round.answer.inputs = input_ranges(space, units, units);
  return round;
}

ByName<double> RoundStart::inputs_at(const Matrix& point) const {
  return best_fit_among(cube.space(), cube.unit_points(point), std::array{0.0});
}

void compare_folds(const Matrix& logs, const Matrix& scores, RoundReport& report) {
  // The shift in a mean is linear only in small gaps of log density, so gaps are clipped to this.
  constexpr double largest_gap = 4;
  std::vector<double> shifts(scores.columns());
  for (std::size_t fold = 0; fold < logs.rows(); ++fold) {
    std::vector<double> gaps(logs.columns());
    for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = logs(fold, i) - mean_of(logs.column(i));
    const double middle = quantile_of(gaps, 0.5);
    for (double& gap : gaps) gap = std::clamp(gap - middle, -largest_gap, largest_gap);
    report.fold_spread += variance_of(gaps) / static_cast<double>(logs.rows());
    for (std::size_t k = 0; k < shifts.size(); ++k) {
      const std::vector<double> values = scores.column(k);
      const double mean = mean_of(values);
      double covariance = 0;
      for (std::size_t i = 0; i < gaps.size(); ++i)
        covariance += gaps[i] * (values[i] - mean) / static_cast<double>(gaps.size());
      shifts[k] +=
          square(covariance) / (variance_of(values) + 1e-24) / static_cast<double>(logs.rows());
    }
  }
  report.fold_spread = std::sqrt(report.fold_spread);
  report.fold_shift = std::sqrt(std::ranges::max(shifts));
}

std::size_t points_within(const Matrix& draws, const Matrix& runs, const InputSpace& space) {
  const Matrix within = runs.select(ScoreEllipsoid(draws, space, 0.95).rows_within(runs, 0));
  // Repeats say nothing of what lies between two points, unless nothing does.
  const auto is_discrete = [](const InputRange& input) { return input.levels() > 0; };
  return std::ranges::all_of(space.varied(), is_discrete) ? within.rows() : Sites(within).size();
}

}  // namespace winnow::posterior
