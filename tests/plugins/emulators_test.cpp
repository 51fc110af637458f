// Every emulator passes the same tests, through the plugin boundary.
#include <gtest/gtest.h>

#include "numerics/outputs/moments.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

class EachEmulator : public testing::TestWithParam<const char*> {
 protected:
  static double mean_at(std::span<const double> x) { return 2 * x[0] * x[1] + square(x[0]) - 1; }
  static double noise_at(std::span<const double> x) { return 0.03 * std::exp(1.5 * x[1]); }

  /// The outputs: a noisy one, a constant, and one that is always missing. The third input is
  /// inert.
  Training training(std::size_t points, int replicates) {
    Training made;
    const Matrix sites = uniform_points(points, 3, random);
    for (std::size_t i = 0; i < points * replicates; ++i) {
      const auto x = sites.row(i % points);
      made.runs.inputs.add_row(x);
      made.runs.outputs.add_row(
          std::array{random.normal(mean_at(x), noise_at(x)), 7.0, std::nan("")});
    }
    return made;
  }

  lab::Lab lab;
  Random random{lab::shifted(1)};
};

TEST_P(EachEmulator, LearnsMeanAndNoiseWithHonestVariances) {
  const Fit fit = lab.fit(GetParam(), training(250, 3));
  const Matrix points = uniform_points(1000, 3, random);
  const Prediction prediction = fit.predict({points});
  std::vector<double> errors;
  std::vector<double> covered;
  std::vector<double> noise_errors;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    const Belief belief = own_belief(fit.scale(0), prediction.mean(i, 0), prediction.variance(i, 0),
                                     prediction.noise(i, 0));
    errors.push_back(square(belief.mean - mean_at(points.row(i))));
    covered.push_back(errors.back() < 4 * belief.variance ? 1 : 0);
    noise_errors.push_back(square(std::log(std::sqrt(belief.noise) / noise_at(points.row(i)))));
    ASSERT_NEAR(prediction.mean(i, 1), 7, 1e-9);
    ASSERT_NEAR(prediction.variance(i, 1), 0, 1e-12);
    ASSERT_TRUE(std::isnan(prediction.mean(i, 2)));
  }
  EXPECT_LT(std::sqrt(mean_of(errors)), 0.025);
  EXPECT_GT(mean_of(covered), 0.88);
  EXPECT_LT(std::sqrt(mean_of(noise_errors)), 0.2);
}

TEST_P(EachEmulator, PredictsTheSameOnceSavedAndLoaded) {
  const Fit fit = lab.fit(GetParam(), training(40, 2));
  const Query query{uniform_points(20, 3, random)};
  const Prediction before = fit.predict(query);
  const std::string bytes = fit.save();
  const Prediction after = Fit::load(fit.emulator(), bytes, 3).predict(query);
  EXPECT_EQ(after.mean.column(0), before.mean.column(0));
  EXPECT_EQ(after.variance.column(0), before.variance.column(0));
  EXPECT_EQ(after.noise.column(0), before.noise.column(0));
  EXPECT_THROW(Fit::load(fit.emulator(), bytes.substr(0, bytes.size() / 2), 3), std::runtime_error);
}

TEST_P(EachEmulator, CrossValidatesWithoutSeeingThePoint) {
  Training spiked = training(60, 1);
  spiked.runs.outputs(0, 0) += 3;
  const Matrix point = spiked.runs.inputs.slice(0, 1);
  const Fit fit = lab.fit(GetParam(), spiked);
  EXPECT_NEAR(fit.scale(0).back(fit.cross_validate(point).mean(0, 0)), mean_at(point.row(0)), 0.6);
}

TEST_P(EachEmulator, LearnsAsWellFromAStoredEarlierFitAndStaysBlind) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    SCOPED_TRACE(seed);
    random = Random(seed);
    Training all = training(400, 1);
    all.seed = seed - 1;
    all.runs.outputs(0, 0) += 3;  // a wild run, around which the earlier fit becomes very steep
    const Fit first = lab.fit(GetParam(), {all.runs.select(first_indices(200))});
    const Fit loaded = Fit::load(first.emulator(), first.save(), 3);
    const Matrix points = uniform_points(1000, 3, random);
    const auto error_of = [&](const Fit& fit) {
      std::vector<double> errors = fit.predict({points}).mean.column(0);
      for (std::size_t i = 0; i < errors.size(); ++i)
        errors[i] = square(fit.scale(0).back(errors[i]) - mean_at(points.row(i)));
      return std::sqrt(mean_of(errors));
    };
    const Fit later = Fit::train(first.emulator(), all, &loaded);
    EXPECT_LT(error_of(later), 1.3 * error_of(lab.fit(GetParam(), all)));
    const Matrix spike = all.runs.inputs.slice(0, 1);
    EXPECT_EQ(later.save(), Fit::train(first.emulator(), all, &first).save());
    EXPECT_NEAR(later.scale(0).back(later.cross_validate(spike).mean(0, 0)), mean_at(spike.row(0)),
                0.15);
  }
}

INSTANTIATE_TEST_SUITE_P(Emulators, EachEmulator,
                         testing::Values("gaussian_process", "regression", "neural_network"),
                         [](const auto& test) { return test.param; });

TEST(Regression, FindsTheTermsOfAPolynomial) {
  Random random(lab::shifted(2));
  Training training{{uniform_points(120, 6, random), {}}};
  for (std::size_t i = 0; i < 120; ++i) {
    const auto x = training.runs.inputs.row(i);
    training.runs.outputs.add_row(std::array{x[0] * x[0] * x[3] - 2 * x[4]});
  }
  const Fit fit = lab::Lab().fit("regression", training);
  EXPECT_NEAR(fit.predict({Matrix(1, 6, 0.9)}).mean(0, 0), 0.729 - 1.8, 1e-6);
  EXPECT_EQ(fit.describe({"y"})["outputs"]["y"]["active_inputs"], Json({1, 0, 0, 1, 1, 0}));
}

}  // namespace
}  // namespace winnow
