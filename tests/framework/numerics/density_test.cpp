#include <gtest/gtest.h>
#include <algorithm>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/kernel_density.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

TEST(KernelDensity, IntegratesToOneAndDrawsFromItself) {
  Random random(lab::shifted(1));
  for (const double width : {0.05, 0.6, 0.99, 1.0}) {
    const std::array centres{0.0, 0.02, 0.5, 0.97};
    const KernelDensity density(Matrix::copy_of(centres.data(), 4, 1), {width});
    Matrix grid(2000, 1);
    for (std::size_t i = 0; i < grid.rows(); ++i)
      grid(i, 0) = (static_cast<double>(i) + 0.5) / 2000;
    const std::vector<double> heights = density.densities(grid, {});
    EXPECT_NEAR(mean_of(heights), 1, 1e-5);
    std::vector<double> draws(40000);
    for (double& draw : draws) density.draw({&draw, 1}, random);
    for (const std::size_t cells : {30, 400, 1010, 1960}) {
      const auto below = std::ranges::count_if(
          draws, [&](double x) { return 2000 * x < static_cast<double>(cells); });
      EXPECT_NEAR(below / 40000.,
                  mean_of(std::span(heights).first(cells)) * static_cast<double>(cells) / 2000,
                  0.008);
    }
  }
}

TEST(KernelDensity, DoesNotSagAtABoundOrFitAnIdleInput) {
  Random random(lab::shifted(1));
  Matrix points = uniform_points(2000, 2, random);
  for (std::size_t i = 0; i < points.rows(); ++i) points(i, 0) *= 0.3;
  const KernelDensity density(points,
                              KernelDensity::choose_widths(points, first_indices(points.rows())));
  EXPECT_GT(density.half_widths()[1], 0.5);
  EXPECT_NEAR(density.densities(Matrix(1, 2, 0), {})[0], 1 / 0.3, 0.9);
}

}  // namespace
}  // namespace winnow
