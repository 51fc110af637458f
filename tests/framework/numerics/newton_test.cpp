#include "numerics/optimisation/newton.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <winnow/random.hpp>

#include "numerics/statistics/statistics.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

/// Rosenbrock's valley, with the curvature of Gauss and Newton. Infinite beyond a `wall` in x.
Minimum down_the_valley(std::vector<double> start, const std::vector<double>& upper, double wall) {
  double x = 0;
  double y = 0;
  const CurvedObjective valley{
      [&](std::span<const double> at) {
        x = at[0];
        y = at[1];
        return x > wall ? HUGE_VAL : square(1 - x) + 100 * square(y - x * x);
      },
      [&] {
        const std::array curvature{2 + 800 * x * x, -400 * x, -400 * x, 200.0};
        return Slopes{{2 * (x - 1) - 400 * x * (y - x * x), 200 * (y - x * x)},
                      Matrix::copy_of(curvature.data(), 2, 2)};
      }};
  return minimise_curved(valley, std::move(start), {-5, -5}, upper, 200, 1e-12);
}

TEST(Newton, FindsTheMinimumInsideTheBoundsOrOnThem) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 30; ++trial) {
    const std::vector<double> start{random.uniform(-6, 1), random.uniform(-6, 6)};
    const Minimum free = down_the_valley(start, {5, 5}, 9);
    EXPECT_NEAR(free.x[0], 1, 1e-4);
    EXPECT_NEAR(free.x[1], 1, 1e-4);
    const Minimum bound = down_the_valley(start, {0.5, 5}, 9);
    EXPECT_NEAR(bound.x[0], 0.5, 1e-12);
    EXPECT_NEAR(bound.x[1], 0.25, 1e-6);
  }
}

TEST(Newton, StaysWhereThereIsAValue) {
  const Minimum walled = down_the_valley({0, 0}, {5, 5}, 0.5);
  EXPECT_LE(walled.x[0], 0.5);
  EXPECT_LT(walled.value, 0.5);
  EXPECT_EQ(down_the_valley({2, 0}, {5, 5}, 1).value, HUGE_VAL);
}

}  // namespace
}  // namespace winnow
