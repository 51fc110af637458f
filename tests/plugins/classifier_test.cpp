#include <gtest/gtest.h>

#include "emulators/classifier/evidence.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow::classifier {
namespace {

double true_chance(std::span<const double> x) { return normal_cdf(2 * std::sin(6 * x[0]) * x[1]); }

Runs flips(std::size_t count, Random& random) {
  Runs runs{uniform_points(count, 3, random), Matrix(count, 2, 0.5)};
  for (std::size_t i = 0; i < count; ++i)
    runs.outputs(i, 0) = random.chance(true_chance(runs.inputs.row(i))) ? 1 : 0;
  return runs;
}

TEST(Classifier, HasTheGradientOfItsEvidence) {
  Random random(lab::shifted(1));
  const Runs runs = flips(600, random);
  const Trials cells =
      pool_into_cells({runs.inputs, std::vector<double>(600, 1), runs.outputs.column(0)},
                      std::vector<double>(3, 1), 50);
  EXPECT_NEAR(50 * mean_of(cells.runs), 600, 1e-9);
  const Hyperparameters hyper{1, 0.2, -1, 0.5};
  std::vector<double> gradient(4);
  std::vector<double> unused(4);
  Evidence evidence(cells);
  evidence.loss(hyper, gradient);
  evidence.loss(hyper, gradient);
  for (std::size_t k = 0; k < hyper.size(); ++k) {
    const auto loss_at = [&](double step) {
      Hyperparameters moved = hyper;
      moved[k] += step;
      return evidence.loss(moved, unused);
    };
    EXPECT_NEAR(gradient[k], (loss_at(1e-3) - loss_at(-1e-3)) / 2e-3, 2e-3) << k;
  }
}

TEST(Classifier, FindsTheChanceWithErrorBarsThatCover) {
  const lab::Lab lab;
  Random random(lab::shifted(1));
  std::vector<double> squares;
  std::vector<double> covered;
  for (int trial = 0; trial < 8; ++trial) {
    const Fit fitted = lab.fit("classifier", {flips(2000, random)});
    const Matrix points = uniform_points(200, 3, random);
    const Prediction prediction = Fit::load(fitted.emulator(), fitted.save(), 2).predict({points});
    EXPECT_EQ(prediction.mean.column(0), fitted.predict({points}).mean.column(0));
    EXPECT_TRUE(std::isnan(prediction.mean(0, 1)));  // that output is not 0 or 1
    for (std::size_t i = 0; i < points.rows(); ++i) {
      squares.push_back(square(prediction.mean(i, 0) - true_chance(points.row(i))));
      covered.push_back(squares.back() < square(1.96) * prediction.variance(i, 0) ? 1 : 0);
    }
  }
  EXPECT_LT(std::sqrt(mean_of(squares)), 0.045);
  EXPECT_GT(mean_of(covered), 0.9);
}

TEST(Classifier, ServesEmulationToo) {
  const Json summary = lab::Lab().run(
      "simulator: {name: event, kind: idle_inputs}\noutputs: [happens]\nemulator: "
      "classifier\nmethod: {name: emulation, max_runs: 1600}");
  EXPECT_GT(summary["sensitivity"]["happens"]["x1"]["total"], 0.5);
  EXPECT_LT(summary["sensitivity"]["happens"]["x5"]["total"], 0.03);
}

}  // namespace
}  // namespace winnow::classifier
