#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/likelihood.hpp"
#include "runtime/inference/observation_model.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

/// Four uneven times of a series, listed out of order, and a target that stands alone.
class ObservedSeries : public testing::Test {
 protected:
  ObservedSeries() {
    for (const double time : times)
      targets.push_back({.name = "y[" + std::to_string(static_cast<int>(time)) + "]",
                         .value = 10 + time,
                         .sd = 1,
                         .series = "y"});
    targets.push_back({.name = "peak", .value = 30, .sd = 2});
  }

  /// Of the observations about a run's outputs, written out in full.
  Matrix covariance() const {
    Matrix all(targets.size(), targets.size());
    for (std::size_t a = 0; a < targets.size(); ++a) {
      all(a, a) = square(targets[a].sd) + square(0.1 * targets[a].value);
      for (std::size_t b = 0; b < a && a < times.size(); ++b)
        all(a, b) = all(b, a) = 0.01 * targets[a].value * targets[b].value *
                                std::exp(-std::abs(times[a] - times[b]) / (0.5 * 10));
    }
    return all;
  }

  const std::vector<double> times{3, 0, 10, 4};
  std::vector<Target> targets;
  const ObservationModel model{{.relative = 0.1, .span = 0.5}};
  Random random{lab::shifted(1)};
};

TEST_F(ObservedSeries, HasTheLikelihoodOfTheJointNormal) {
  Runs runs{Matrix(20, 1), Matrix(20, targets.size())};
  Matrix factor = covariance();
  cholesky_in_place(factor);
  std::vector<double> exact;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    std::vector<double> misses(targets.size());
    for (std::size_t j = 0; j < targets.size(); ++j) {
      misses[j] = random.normal(0, 3);
      runs.outputs(i, j) = targets[j].value + misses[j];
    }
    solve_lower(factor, misses);
    exact.push_back(-squared_length(misses) / 2);
    for (std::size_t j = 0; j < targets.size(); ++j) exact.back() -= std::log(factor(j, j));
  }
  EXPECT_THAT(model.log_likelihoods(targets, runs),
              testing::Pointwise(testing::DoubleNear(1e-9), exact));
  runs.outputs(0, 2) = std::nan("");
  EXPECT_EQ(model.log_likelihoods(targets, runs)[0], -HUGE_VAL);
}

TEST_F(ObservedSeries, SimulatesDataWithThatCovariance) {
  constexpr std::size_t count = 40000;
  const Matrix data =
      model.simulate(targets, {Matrix(count, 1), Matrix(count, targets.size())}, random);
  const Matrix found = covariance_of(data.slice(0, count));
  const Matrix exact = covariance();
  for (std::size_t a = 0; a < targets.size(); ++a) {
    EXPECT_EQ(data(count, a), targets[a].value);
    for (std::size_t b = 0; b <= a; ++b)
      EXPECT_NEAR(found(a, b), exact(a, b), 0.04 * std::sqrt(exact(a, a) * exact(b, b)));
  }
}

TEST_F(ObservedSeries, ForecastsALaterTimeByTheConditionalNormalWhateverItsValue) {
  constexpr std::size_t count = 40000;
  Runs runs{Matrix(count, 1), Matrix(count, targets.size())};
  std::vector<double> misses(targets.size(), 3);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < targets.size(); ++j)
      runs.outputs(i, j) = targets[j].value - misses[j];
  }
  // The output at time 11 is 40, so its discrepancy has an sd of 4.
  std::vector<double> shared(targets.size());
  for (std::size_t j = 0; j < times.size(); ++j)
    shared[j] = 4 * 0.1 * targets[j].value * std::exp((times[j] - 11) / 5);
  Matrix factor = covariance();
  cholesky_in_place(factor);
  solve_lower(factor, misses);
  solve_lower(factor, shared);
  const std::vector<double> outputs(count, 40);
  for (const double value : {40.0, 4000.0}) {
    const Target later{.name = "y[11]", .value = value, .sd = 1, .series = "y"};
    const std::vector<double> seen = model.forecast(later, outputs, targets, runs, random);
    EXPECT_NEAR(mean_of(seen),
                40 + std::inner_product(shared.begin(), shared.end(), misses.begin(), 0.0), 0.1);
    EXPECT_NEAR(variance_of(seen), 17 - squared_length(shared), 0.35);
    EXPECT_NEAR(variance_of(model.forecast(later, outputs, {}, runs, random)), 17, 0.6);
  }
  const Target own{
      .name = "y[11]", .value = 4000, .discrepancy_sd = 200, .discrepancy_relative = 0.05};
  EXPECT_NEAR(variance_of(model.forecast(own, outputs, {}, runs, random)), 4, 0.15);
}

TEST(ThePapersDiscrepancy, IsWhatTheFitFoundOrElseATenthOfTheOutputsVariance) {
  ObservationModel model{{.papers = true}};
  model.fitted_sds.emplace_back("fitted", 0.7);
  const std::vector<double> outputs{0, 4, std::nan(""), 8};
  EXPECT_EQ(model.discrepancy_sd({.name = "fitted", .sd = 1}, outputs), 0.7);
  EXPECT_NEAR(model.discrepancy_sd({.name = "held back", .sd = 1}, outputs), std::sqrt(1.6), 1e-12);
  EXPECT_NEAR(model.discrepancy_sd({.name = "precise", .sd = 0.1}, outputs), std::sqrt(0.03),
              1e-12);
  EXPECT_EQ(model.discrepancy_sd({.name = "fitted", .sd = 1, .discrepancy_sd = 2}, outputs), 2);
}

TEST(TheLikelihoodOfABound, IsTheChanceOfItsAllowedSide) {
  const Target floor{.name = "y", .value = 5, .sd = 0.6, .side = Target::at_least};
  EXPECT_NEAR(std::exp(log_likelihood(floor, 6, 0.64, {})), normal_cdf(1), 1e-6);
  const Target exact{.name = "y", .value = 5, .side = Target::at_most};
  EXPECT_NEAR(log_likelihood(exact, 5, 0, {}), 0, 1e-9);
  EXPECT_LT(log_likelihood(exact, 5.001, 0, {}), -1e6);
}

}  // namespace
}  // namespace winnow
