#include <gtest/gtest.h>

#include <numbers>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/host/proposers.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

using Shape = std::function<double(std::span<const double>)>;

RegionSample draw_from(std::size_t dimension, const Shape& shape, std::uint64_t seed = 1) {
  const lab::Lab lab;
  const ScoreFunction score = [&](const Matrix& points, double /*ceiling*/) {
    std::vector<double> scores;
    for (std::size_t i = 0; i < points.rows(); ++i) scores.push_back(shape(points.row(i)));
    return scores;
  };
  return sample_region(lab.plugin(WINNOW_KIND_ACQUISITION, "non_implausible"),
                       InputSpace(std::vector<InputRange>(dimension, {"x"})), {score, 4000, seed});
}

/// The Kolmogorov distance of a statistic of the draws from the uniform distribution on [0, 1].
double distance_from_uniform(const Matrix& points, const Shape& statistic) {
  std::vector<double> values;
  for (std::size_t i = 0; i < points.rows(); ++i) values.push_back(statistic(points.row(i)));
  std::ranges::sort(values);
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    largest = std::max(
        largest, std::abs(values[i] - static_cast<double>(i) / static_cast<double>(values.size())));
  }
  return largest;
}

double distance_to(std::span<const double> x, double centre) {
  double sum = 0;
  for (const double value : x) sum += square(value - centre);
  return std::sqrt(sum);
}

TEST(RegionSampler, FillsAThinTiltedSlabInTwentyDimensions) {
  constexpr double half_width = 1e-6;
  const Shape offset = [](auto x) { return (20 * mean_of(x) - 10) / half_width; };
  const RegionSample sample = draw_from(20, [&](auto x) { return std::abs(offset(x)); });
  constexpr double density_of_the_sum = 0.3066931;  // Irwin-Hall, at its middle
  EXPECT_NEAR(std::log(sample.volume / (2 * half_width * density_of_the_sum)), 0, 0.25);
  EXPECT_LT(distance_from_uniform(sample.points, [&](auto x) { return (offset(x) + 1) / 2; }),
            0.04);
  for (std::size_t k = 0; k < 20; ++k) {
    EXPECT_LT(distance_from_uniform(sample.points, [&](auto x) { return x[k]; }), 0.05) << k;
  }
}

TEST(RegionSampler, FillsABallOfATrillionthOfTheCube) {
  const double radius = std::pow(1e-12 * 120 / std::pow(std::numbers::pi, 5), 0.1);
  const Shape score = [&](auto x) { return distance_to(x, 0.3) / radius; };
  const RegionSample sample = draw_from(10, score);
  EXPECT_NEAR(std::log(sample.volume / 1e-12), 0, 3 * sample.log_volume_se);
  EXPECT_LT(sample.log_volume_se, 0.15);
  EXPECT_LT(distance_from_uniform(sample.points, [&](auto x) { return std::pow(score(x), 10); }),
            0.04);
  const Matrix covariance = covariance_of(sample.points);
  for (std::size_t k = 0; k < 10; ++k) EXPECT_NEAR(covariance(k, k) * 12 / square(radius), 1, 0.1);
}

// With proposals shaped by one sweep's points alone, the mean error is 1.1.
TEST(RegionSampler, KeepsTheVolumeOfFiftyInputsNearTheTruthFromFewPointsAndMoves) {
  constexpr std::size_t inputs = 50;
  // The shear keeps volumes, so the score is a sum of independent exponentials.
  const Evaluate score = [](const Matrix& points, double /*ceiling*/) {
    std::vector<double> scores;
    for (std::size_t i = 0; i < points.rows(); ++i) {
      double product = 1;
      for (std::size_t k = 0; k < inputs; ++k) {
        const double before = k > 0 ? points(i, k - 1) - 0.5 : 0;
        const double sheared = points(i, k) + before * std::abs(before);
        product *= 1 - std::abs(2 * (sheared - std::floor(sheared)) - 1);
      }
      scores.push_back(-std::log(product));
    }
    return scores;
  };
  constexpr double volume = 1e-9;
  const Descent descent{
      .goal = chi_squared_quantile(2 * inputs, volume) / 2, .count = 600, .effort = 0.3};
  Random random(lab::shifted(1));
  std::vector<double> errors(12);
  for (double& error : errors)
    error = std::log(descend(score, {}, inputs, descent, Host(), random).volume / volume);
  EXPECT_NEAR(mean_of(errors), 0, 0.8);
}

TEST(RegionSampler, WeighsTwoSeparatePiecesByTheirSize) {
  const double small = 0.02 / std::pow(4, 0.2);
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const RegionSample sample = draw_from(
        5,
        [&](auto x) { return std::min(distance_to(x, 0.25) / 0.02, distance_to(x, 0.8) / small); },
        seed);
    const auto in_small =
        std::ranges::count_if(sample.points.column(0), [](double x) { return x > 0.5; });
    EXPECT_NEAR(static_cast<double>(in_small) / 4000, 0.2, 0.04);
    const double exact = 1.25 * 8 * square(std::numbers::pi) / 15 * std::pow(0.02, 5);
    EXPECT_NEAR(std::log(sample.volume / exact), 0, 0.3);
  }
}

TEST(RegionSampler, FillsALargeRegionWithFewEvaluationsAndKnowsItsError) {
  std::vector<double> errors;
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    std::size_t evaluations = 0;
    const Shape corner = [&](auto x) {
      ++evaluations;
      return std::max(x[0], x[1]) / 0.3;
    };
    const RegionSample sample = draw_from(2, corner, seed);
    errors.push_back(std::log(sample.volume / 0.09) / sample.log_volume_se);
    EXPECT_LT(evaluations, 1.2 * 4000 / 0.09);
    EXPECT_LT(distance_from_uniform(sample.points, [](auto x) { return x[0] / 0.3; }), 0.035);
  }
  EXPECT_NEAR(mean_of(errors), 0, 0.5);
  EXPECT_NEAR(variance_of(errors), 1, 0.6);
}

TEST(RegionSampler, EndsAtTheLeastScoreOfAnEmptyRegion) {
  EXPECT_NEAR(draw_from(3, [](auto x) { return 2 + distance_to(x, 0.5); }).level, 2, 0.05);
  EXPECT_EQ(draw_from(3, [](auto /*x*/) { return 5.0; }).level, 5);
}

}  // namespace
}  // namespace winnow
