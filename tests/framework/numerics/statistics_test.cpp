#include "numerics/statistics/statistics.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "numerics/outputs/calibration.hpp"
#include "numerics/outputs/moments.hpp"
#include "numerics/outputs/replicates.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

TEST(Statistics, AgreeWithTables) {
  EXPECT_DOUBLE_EQ(quantile_of({4, 1, 3, 2}, 0.9), 3.7);
  EXPECT_NEAR(chi_squared_quantile(18, 0.95), 28.869, 1e-3);
  EXPECT_NEAR(normal_quantile(0.975), 1.959964, 1e-6);
  EXPECT_NEAR(log_normal_cdf(-40), -804.608, 1e-2);
  EXPECT_NEAR(log_variance_bias(2), -std::numbers::egamma, 1e-12);
  EXPECT_NEAR(log_variance_variance(1), square(std::numbers::pi) / 2, 1e-12);
  EXPECT_NEAR(proportion_interval(140, 200).first, 0.6332, 1e-4);
}

TEST(Statistics, TheTableOfTheNormalsLogTailAgreesWithItsFormula) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 2000; ++trial) {
    const double z = random.uniform(-12, 8);
    EXPECT_NEAR(quick_log_normal_cdf(z), log_normal_cdf(z), 1e-9) << z;
  }
}

TEST(Statistics, ResamplingGivesEachItsShareToWithinOne) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<double> weights(1 + random.below(20));
    for (double& weight : weights) weight = random.exponential();
    const std::vector<std::size_t> chosen = resample(weights, 100, random);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const double share = weights[i] / mean_of(weights) / static_cast<double>(weights.size());
      EXPECT_NEAR(static_cast<double>(std::ranges::count(chosen, i)), 100 * share, 1);
    }
  }
}

TEST(Statistics, ReplicatesCollapseWithoutTheirMissingValues) {
  const std::array inputs{0.1, 0.5, 0.1, 0.1, 0.1};
  const std::array outputs{1.0, 7.0, 2.0, std::nan(""), 6.0};
  const auto sites = collapse(Sites(Matrix::copy_of(inputs.data(), 5, 1)),
                              Matrix::copy_of(outputs.data(), 5, 1), 0);
  ASSERT_EQ(sites.size(), 2);
  EXPECT_EQ(sites[0].count, 3);
  EXPECT_DOUBLE_EQ(sites[0].mean, 3);
  EXPECT_DOUBLE_EQ(sites[0].variance, 7);
}

TEST(Moments, AgreeWithBruteForceOnEveryScale) {
  Random random(lab::shifted(2));
  for (const Scale& scale :
       {Scale{}, Scale{Scale::sqrt}, Scale{Scale::log, -0.1}, Scale{Scale::logit}}) {
    std::vector<double> draws(200000);
    for (double& draw : draws) draw = scale.back(random.normal(1.5, 0.4));
    const Moments moments = own_moments(scale, 1.5, 0.16);
    EXPECT_NEAR(moments.mean / mean_of(draws), 1, 0.005) << scale.name();
    EXPECT_NEAR(moments.variance / variance_of(draws), 1, 0.03) << scale.name();
    const double target = scale.back(1.5 - 2 * 0.4);
    const Belief belief = BeliefToward(scale, target)(1.5, 0.16, 0);
    EXPECT_NEAR((belief.mean - target) / std::sqrt(belief.variance), 2, 1e-9) << scale.name();
  }
}

TEST(Calibration, RecoversHowFarVariancesWereUnderstated) {
  Random random(lab::shifted(3));
  for (const double factor : {1.0, 9.0, 100.0}) {
    std::vector<HeldOut> points;
    while (points.size() < 5000)
      points.push_back({random.normal(0, std::sqrt(2 * factor + 1)), 2, 1});
    EXPECT_NEAR(covering_factor(points, 0.1, 0.01) / factor, 1, 0.1);
  }
}

}  // namespace
}  // namespace winnow
