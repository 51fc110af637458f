#include <gtest/gtest.h>

#include "emulators/paired_process/paired_output.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

/// Groups of four runs share a level with an sd of 20, and a slope.
Training grouped_runs(std::size_t count, Random& random) {
  Training training{{uniform_points(count, 2, random), Matrix(count, 1)}};
  for (std::size_t i = 0; i < count; ++i) {
    Random shared(mix(lab::shifted(3), i / 4));
    const double x = training.runs.inputs(i, 0);
    const double level = shared.normal(0, 20);
    training.runs.outputs(i, 0) =
        std::sin(5 * x) + level + shared.normal(0, 0.2) * x + random.normal(0, 0.05);
    training.groups.push_back(i / 4);
  }
  return training;
}

TEST(PairedProcess, ItsGradientIsThatOfItsLoss) {
  Random random(lab::shifted(1));
  const paired_process::PairedOutput fit(grouped_runs(40, random), 0, nullptr);
  std::vector<double> at = fit.parameters();
  for (double& parameter : at) parameter = random.uniform(-1, 0.5);
  std::vector<double> gradient(at.size()), ignored(at.size());
  fit.loss(at, gradient);
  for (std::size_t p = 0; p < at.size(); ++p) {
    std::vector<double> up = at, down = at;
    up[p] += 1e-5;
    down[p] -= 1e-5;
    EXPECT_NEAR(gradient[p], (fit.loss(up, ignored) - fit.loss(down, ignored)) / 2e-5, 1e-4) << p;
  }
}

TEST(PairedProcess, KnowsDifferencesWellAndTheLevelBadlyAlsoAfterLoading) {
  Random random(lab::shifted(2));
  const lab::Lab lab;
  const Fit trained = lab.fit("paired_process", grouped_runs(160, random));
  const Fit fit = Fit::load(trained.emulator(), trained.save(), 1);
  const Matrix points = Matrix::copy_of(std::array{0.3, 0.5, 0.9, 0.5}.data(), 2, 2);
  const Prediction prediction = fit.predict({points});
  EXPECT_EQ(prediction.mean, trained.predict({points}).mean);
  const Matrix covariance = fit.covariance(0, points).value_or(Matrix(2, 2));
  const double sd = std::sqrt(covariance(0, 0) + covariance(1, 1) - 2 * covariance(0, 1));
  EXPECT_LT(sd, 0.07);
  EXPECT_NEAR(prediction.mean(0, 0) - prediction.mean(1, 0), std::sin(1.5) - std::sin(4.5),
              4.5 * sd);
  EXPECT_NEAR(std::sqrt(prediction.variance(0, 0)), 20 / std::sqrt(40), 1.5);
}

}  // namespace
}  // namespace winnow
