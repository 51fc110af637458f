#include "numerics/optimisation/optimise.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <winnow/random.hpp>

#include "support/seeds.hpp"

namespace winnow {
namespace {

double bowl_at_one(std::span<const double> x, std::span<double> gradient) {
  double value = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    value += (x[k] - 1) * (x[k] - 1);
    gradient[k] = 2 * (x[k] - 1);
  }
  return value;
}

TEST(Minimise, FindsTheLeastValueWithinTheBounds) {
  const Minimum found = minimise(bowl_at_one, {9, -3}, {-5, -5}, {5, 0}, 100, 1e-12);
  EXPECT_NEAR(found.x[0], 1, 1e-5);
  EXPECT_EQ(found.x[1], 0);
  EXPECT_NEAR(found.value, 1, 1e-9);
}

TEST(Minimise, RefusesWhatCannotBeSearched) {
  const double nan = std::nan("");
  EXPECT_THROW(minimise(bowl_at_one, {0}, {1}, {-1}, 9, 0), std::invalid_argument);
  EXPECT_THROW(minimise(bowl_at_one, {0}, {nan}, {1}, 9, 0), std::invalid_argument);
  EXPECT_THROW(minimise(bowl_at_one, {nan}, {0}, {1}, 9, 0), std::invalid_argument);
  EXPECT_THROW(minimise(bowl_at_one, {0, 0}, {0}, {1}, 9, 0), std::invalid_argument);
}

TEST(Minimise, GivesTheBestPointThatItTriedWhenTheSearchFails) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 300; ++trial) {
    const std::vector<double> start{random.uniform(-5, 5), random.uniform(-5, 5)};
    Minimum best{start, HUGE_VAL};
    // Noise, a false slope and holes all make the line search fail.
    const Objective broken = [&](std::span<const double> x, std::span<double> gradient) {
      const double value = bowl_at_one(x, gradient) + random.normal();
      if (random.chance(0.3)) gradient[0] *= -1;
      if (random.chance(0.1)) gradient[1] = random.chance(0.5) ? HUGE_VAL : std::nan("");
      if (best.value < HUGE_VAL && random.chance(0.2))
        return random.chance(0.5) ? -HUGE_VAL : std::nan("");
      if (std::isnan(value)) return -1e9;  // a point that is NaN must not win
      if (value < best.value) best = {{x.begin(), x.end()}, value};
      return value;
    };
    const Minimum found = minimise(broken, start, {-5, -5}, {5, 5}, 50, 1e-9);
    EXPECT_EQ(found.x, best.x);
    EXPECT_EQ(found.value, best.value);
    EXPECT_TRUE(std::isfinite(found.value));
  }
}

TEST(Minimise, StaysAtItsStartIfNoValueIsFinite) {
  const Objective nowhere = [](auto /*x*/, auto /*gradient*/) { return std::nan(""); };
  EXPECT_EQ(minimise(nowhere, {0.5}, {0}, {1}, 50, 1e-9).x, std::vector{0.5});
}

}  // namespace
}  // namespace winnow
