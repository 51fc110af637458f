#include "methods/outcome_sampling/outcome_emulator.hpp"

#include <algorithm>

#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/own_units.hpp"

namespace winnow::outcome_sampling {

Fit learn_outcome(const PluginInstance& emulator, const OutcomeRunner& runner,
                  const OutcomeRuns& judged, std::uint64_t seed) {
  Training training{
      {runner.study().problem().space.from_prior_shares(judged.points), Matrix(judged.size(), 1)},
      seed};
  for (const std::size_t i : judged.successes()) training.runs.outputs(i, 0) = 1;
  runner.study().progress().begin("fitting " + emulator.name());
  return Fit::train(emulator, training);
}

Matrix chances_at(const Fit& fit, const Matrix& points, bool with_sd, const Host& host) {
  const Prediction own = in_own_units(predict_all(fit, {points, with_sd}, host), fit);
  Matrix chances(points.rows(), 2);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    chances(i, 0) = own.mean(i, 0) > 0 ? std::min(own.mean(i, 0), 1.0) : 0;
    chances(i, 1) = std::sqrt(own.variance(i, 0));
  }
  return chances;
}

ImportanceSample place_by_classifier(const Fit& fit, const OutcomeRunner& runner,
                                     const OutcomeRuns& judged, const KernelDensity& proposal,
                                     std::size_t count, Random& random) {
  const Study& study = runner.study();
  const auto chances = [&](const Matrix& points) {
    return chances_at(fit, study.problem().space.from_prior_shares(points), false, study.host())
        .column(0);
  };
  const std::size_t size =
      std::clamp<std::size_t>(tuning::candidates_per_run * count, tuning::least_pool,
                              std::max(tuning::largest_pool, 4 * count));
  ProposalDraws pool = runner.draw(size, &proposal, tuning::pool_proposal_share, random);
  const ImportanceSample all = ImportanceSample::of(pool, runner);
  std::vector<double> guesses = chances(pool.points);

  const double negligible =
      tuning::negligible_chance * mean_of(chances(judged.points.select(judged.successes())));

  std::array<std::vector<double>, 3> parts;
  std::vector<double> expected;
  for (std::size_t i = 0; i < size; ++i) {
    double& guess = guesses[i] = guesses[i] > negligible ? guesses[i] : 0;
    parts[0].push_back(all.weights[i] * (std::sqrt(guess * (1 - guess)) + 1e-12));
    parts[1].push_back(all.weights[i] * (pool.proposal_densities[i] + 1e-12));
    parts[2].push_back(all.weights[i]);
    expected.push_back(all.weights[i] * guess);
  }
  const std::array scales{tuning::round_uncertain_share / mean_of(parts[0]),
                          tuning::round_proposal_share / mean_of(parts[1]),
                          tuning::round_prior_share / mean_of(parts[2])};
  std::vector<double> selection_weights(size);  // its mean is 1
  for (std::size_t i = 0; i < size; ++i)
    selection_weights[i] =
        scales[0] * parts[0][i] + scales[1] * parts[1][i] + scales[2] * parts[2][i];

  const auto points = static_cast<double>(size);
  const double mean = points * mean_of(expected);
  ImportanceSample drawn{.points = {},
                         .expected = mean,
                         .expected_variance = points * variance_of(expected) +
                                              (1 / points - 1 / pool.tried) * square(mean)};
  for (const std::size_t i : resample(selection_weights, count, random)) {
    drawn.points.add_row(pool.points.row(i));
    drawn.weights.push_back(all.weights[i] * points /
                            (selection_weights[i] * static_cast<double>(count)));
    drawn.guesses.push_back(guesses[i]);
  }
  return drawn;
}

}  // namespace winnow::outcome_sampling
