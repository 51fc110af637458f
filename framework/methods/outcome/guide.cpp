#include "methods/outcome/guide.hpp"

#include <algorithm>

#include "methods/emulation/beliefs.hpp"
#include "numerics/statistics.hpp"

namespace winnow::outcome {

Fit learn_outcome(const Instance& emulator, const Bench& bench, const Verdicts& verdicts,
                  std::uint64_t seed) {
  Training training{{bench.study().problem().space.from_prior_shares(verdicts.points),
                     Matrix(verdicts.size(), 1)},
                    seed};
  for (const std::size_t i : verdicts.successes()) training.runs.outputs(i, 0) = 1;
  bench.study().progress().begin("fitting " + emulator.name());
  return Fit::train(emulator, training);
}

Matrix chances_at(const Fit& fit, const Matrix& points, bool with_sd, const Host& host) {
  const Prediction own = emulation::in_own_units(predict_all(fit, {points, with_sd}, host), fit);
  Matrix chances(points.rows(), 2);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    chances(i, 0) = own.mean(i, 0) > 0 ? std::min(own.mean(i, 0), 1.0) : 0;
    chances(i, 1) = std::sqrt(own.variance(i, 0));
  }
  return chances;
}

Placement place_by(const Fit& fit, const Bench& bench, const Verdicts& verdicts,
                   const KernelDensity& focus, std::size_t count, Random& random) {
  constexpr double by_doubt = 0.6, by_focus = 0.15, by_prior = 0.25;
  const Study& study = bench.study();
  const auto chances = [&](const Matrix& points) {
    return chances_at(fit, study.problem().space.from_prior_shares(points), false, study.host())
        .column(0);
  };
  const std::size_t size =
      std::clamp<std::size_t>(40 * count, 4000, std::max<std::size_t>(100000, 4 * count));
  Draws pool = bench.draw(size, &focus, 0.5, random);
  const Placement all = Placement::of(pool, bench);
  std::vector<double> guesses = chances(pool.points);
  // A small chance that is spread over the whole cube would swamp a rare outcome.
  const double negligible = 0.01 * mean_of(chances(verdicts.points.select(verdicts.successes())));

  std::array<std::vector<double>, 3> parts;
  std::vector<double> expected;
  for (std::size_t i = 0; i < size; ++i) {
    double& guess = guesses[i] = guesses[i] > negligible ? guesses[i] : 0;
    parts[0].push_back(all.weights[i] * (std::sqrt(guess * (1 - guess)) + 1e-12));
    parts[1].push_back(all.weights[i] * (pool.focused[i] + 1e-12));
    parts[2].push_back(all.weights[i]);
    expected.push_back(all.weights[i] * guess);
  }
  const std::array scales{by_doubt / mean_of(parts[0]), by_focus / mean_of(parts[1]),
                          by_prior / mean_of(parts[2])};
  std::vector<double> appeal(size);  // its mean is 1
  for (std::size_t i = 0; i < size; ++i)
    appeal[i] = scales[0] * parts[0][i] + scales[1] * parts[1][i] + scales[2] * parts[2][i];

  const auto points = static_cast<double>(size);
  const double mean = points * mean_of(expected);
  Placement placement{.points = {},
                      .expected = mean,
                      .expected_variance = points * variance_of(expected) +
                                           (1 / points - 1 / pool.tried) * square(mean)};
  for (const std::size_t i : resample(appeal, count, random)) {
    placement.points.add_row(pool.points.row(i));
    placement.weights.push_back(all.weights[i] * points / (appeal[i] * static_cast<double>(count)));
    placement.guesses.push_back(guesses[i]);
  }
  return placement;
}

}  // namespace winnow::outcome
