#include <gtest/gtest.h>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/sampling/chains.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

template <class Draw>
Matrix independent_draws(std::size_t rows, std::size_t columns, const Draw& draw) {
  Matrix draws(rows, columns);
  std::generate_n(draws.data(), rows * columns, draw);
  return draws;
}

/// Stationary chains of standard normal draws, with this correlation between neighbouring steps.
Matrix autoregressive_chains(std::size_t steps, double correlation, Random& random) {
  Matrix draws = independent_draws(steps, 8, [&] { return random.normal(); });
  for (std::size_t step = 1; step < steps; ++step) {
    for (std::size_t chain = 0; chain < draws.columns(); ++chain)
      draws(step, chain) = correlation * draws(step - 1, chain) +
                           std::sqrt(1 - square(correlation)) * draws(step, chain);
  }
  return draws;
}

/// Takes each column for a population with one coordinate.
Mixing mixing_between_columns(const Matrix& draws) {
  std::vector<Matrix> populations(draws.columns(), Matrix(draws.rows(), 1));
  for (std::size_t p = 0; p < populations.size(); ++p)
    std::ranges::copy(draws.column(p), populations[p].data());
  return mixing_between(populations);
}

TEST(Mixing, FindsTheEffectiveSizeOfAnAutoregression) {
  Random random(lab::shifted(1));
  Matrix draws = autoregressive_chains(8000, 0.8, random);
  const double expected = 64000 * (1 - 0.8) / (1 + 0.8);
  EXPECT_NEAR(mixing_of(draws).effective_size / expected, 1, 0.2);
  EXPECT_NEAR(effective_size_of_mean(draws) / expected, 1, 0.2);
  EXPECT_NEAR(mixing_of(draws).r_hat, 1, 0.01);
  for (std::size_t step = 0; step < draws.rows(); ++step) draws(step, 0) += 3;
  EXPECT_GT(mixing_of(draws).r_hat, 1.2);
}

TEST(Mixing, CatchesARunThatIsFiveTimesTooNarrow) {
  Random random(lab::shifted(2));
  Matrix draws = independent_draws(1000, 4, [&] { return random.normal(); });
  EXPECT_LT(mixing_of(draws).r_hat, 1.01);
  EXPECT_LT(mixing_between_columns(draws).r_hat, 1.01);
  for (std::size_t i = 0; i < draws.rows(); ++i) draws(i, 0) /= 5;
  EXPECT_GT(mixing_of(draws).r_hat, 1.15);
  EXPECT_GT(mixing_between_columns(draws).r_hat, 1.15);
  // The narrow one has no draws in either tail, though its mean is right.
  EXPECT_LT(mixing_between_columns(draws).effective_size, 250);
  EXPECT_GT(effective_size_of_mean(draws), 2500);
}

TEST(Mixing, CatchesAShiftUnderHeavyTails) {
  Random random(lab::shifted(3));
  const auto cauchy = [&] { return std::tan(std::numbers::pi * random.uniform(-0.5, 0.5)); };
  Matrix draws = independent_draws(1000, 4, cauchy);
  EXPECT_LT(mixing_of(draws).r_hat, 1.01);
  EXPECT_GT(mixing_of(draws).effective_size, 2500);
  EXPECT_LT(mixing_between_columns(draws).r_hat, 1.01);
  for (std::size_t i = 0; i < draws.rows(); ++i) draws(i, 0) += 3;
  EXPECT_GT(mixing_of(draws).r_hat, 1.08);
  EXPECT_GT(mixing_between_columns(draws).r_hat, 1.08);
}

TEST(Mixing, CatchesADriftInChainsButIgnoresTheOrderOfAPopulation) {
  Random random(lab::shifted(4));
  Matrix draws = independent_draws(500, 4, [&] { return random.normal(); });
  const Mixing unsorted = mixing_between_columns(draws);
  for (std::size_t run = 0; run < draws.columns(); ++run) {
    std::vector<double> values = draws.column(run);
    std::ranges::sort(values);
    for (std::size_t i = 0; i < values.size(); ++i) draws(i, run) = values[i];
  }
  EXPECT_GT(mixing_of(draws).r_hat, 1.5);
  EXPECT_NEAR(mixing_between_columns(draws).r_hat, unsorted.r_hat, 1e-9);
  EXPECT_NEAR(mixing_between_columns(draws).effective_size, unsorted.effective_size, 1e-6);
}

TEST(Mixing, GivesTiedDrawsOneRank) {
  Random random(lab::shifted(5));
  for (const std::size_t levels : {2, 3, 10}) {
    Matrix draws =
        independent_draws(1000, 4, [&] { return static_cast<double>(random.below(levels)); });
    EXPECT_LT(mixing_of(draws).r_hat, 1.01);
    EXPECT_GT(mixing_of(draws).effective_size, 2500);
    EXPECT_LT(mixing_between_columns(draws).r_hat, 1.01);
    EXPECT_GT(mixing_between_columns(draws).effective_size, 400);
    for (std::size_t i = 0; i < draws.rows(); ++i) draws(i, 0) = 0;
    EXPECT_GT(mixing_of(draws).r_hat, 1.08);
    EXPECT_GT(mixing_between_columns(draws).r_hat, 1.08);
  }
}

TEST(Mixing, TellsAConstantFromRunsThatAreStuckApart) {
  Matrix draws(100, 4, 0.1);
  for (const Mixing& mixing : {mixing_of(draws), mixing_between_columns(draws)}) {
    EXPECT_EQ(mixing.r_hat, 1);
    EXPECT_EQ(mixing.effective_size, 400);
  }
  for (std::size_t i = 0; i < draws.rows(); ++i) draws(i, 0) = 0.7;
  for (const Mixing& mixing : {mixing_of(draws), mixing_between_columns(draws)}) {
    EXPECT_NEAR(mixing.r_hat, 1e6, 1);
    EXPECT_LT(mixing.effective_size, 5);
  }
}

TEST(Mixing, CountsCopiesOfAParticleOnceAndIgnoresAConstantCoordinate) {
  Random random(lab::shifted(6));
  constexpr std::size_t distinct = 100;
  constexpr std::size_t dimension = 40;
  std::vector<Matrix> populations(4);
  std::vector<Matrix> with_constant(4);
  for (std::size_t p = 0; p < 4; ++p) {
    const Matrix points = independent_draws(distinct, dimension, [&] { return random.normal(); });
    for (std::size_t i = 0; i < 10 * distinct; ++i) {
      std::vector<double> point(points.row(i / 10).begin(), points.row(i / 10).end());
      populations[p].add_row(point);
      point.push_back(0.1);
      with_constant[p].add_row(point);
    }
  }
  const Mixing mixing = mixing_between(populations);
  EXPECT_NEAR(mixing.effective_size / (4 * distinct), 1, 0.4);
  EXPECT_EQ(mixing_between(with_constant).effective_size, mixing.effective_size);
  EXPECT_EQ(mixing_between(with_constant).r_hat, mixing.r_hat);
}

TEST(Mixing, IsUnknownForShortOrBrokenChains) {
  Matrix broken(10, 2, 1);
  broken(3, 1) = std::nan("");
  for (const Matrix& draws : {Matrix(3, 4, 1), broken}) {
    EXPECT_TRUE(std::isnan(mixing_of(draws).r_hat));
    EXPECT_TRUE(std::isnan(mixing_of(draws).effective_size));
    EXPECT_TRUE(std::isnan(effective_size_of_mean(draws)));
  }
}

}  // namespace
}  // namespace winnow
