#include <gtest/gtest.h>

#include "numerics/sampling/sobol.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

TEST(Sirs, GivesThePilotFigures) {
  const lab::Lab lab;
  const Matrix point = Matrix::copy_of(std::array{0.42, 0.2, 0.02}.data(), 1, 3);
  const Matrix exact = lab.simulate("simulator: sirs_ode", point, 1).outputs;
  const Matrix runs = lab.simulate("simulator: sirs", point, 4000).outputs;
  const std::array of_equations{591.6, 188.6, 219.7};
  const std::array means{597, 185, 218};
  const std::array spreads{50, 28, 28};
  for (std::size_t j = 0; j < 3; ++j) {
    EXPECT_NEAR(exact(0, j), of_equations[j], 0.06);
    EXPECT_NEAR(mean_of(runs.column(j)), means[j], 0.12 * spreads[j]);
    EXPECT_NEAR(std::sqrt(variance_of(runs.column(j))), spreads[j], 0.08 * spreads[j]);
  }
  const Matrix late =
      lab.simulate("simulator: {name: sirs, infected: 5, time: 50}", point, 4000).outputs;
  const auto died_early =
      std::ranges::count_if(late.column(2), [](double recovered) { return recovered < 100; });
  EXPECT_NEAR(static_cast<double>(died_early) / 4000, 0.026, 0.009);
}

TEST(Toys, GiveTheirKnownValues) {
  const lab::Lab lab;
  for (const auto& [toy, at_centre, mean, sd] : {std::tuple{"borehole", 70.87291, 77.65, 45.6},
                                                 {"piston", 0.464397, 0.4625, 0.1395},
                                                 {"wingweight", 267.6247, 268.07, 48.08},
                                                 {"friedman", 14.57107, 14.413, 4.881},
                                                 {"ishigami", 0, 3.5, 3.7208},
                                                 {"sobol_g", 0, 1, 0.6822}}) {
    const std::string experiment = std::string("simulator: ") + toy;
    const InputSpace space = lab.load(experiment).problem().space;
    Random random(lab::shifted(1));
    Matrix points = sobol_points(8192, space.dimension(), random);
    std::ranges::fill(points.row(0), 0.5);
    const std::vector<double> y =
        lab.simulate(experiment, space.from_unit(points), 1).outputs.values();
    EXPECT_NEAR(y[0], at_centre, 2e-6 * at_centre + 1e-12) << toy;
    EXPECT_NEAR(mean_of(y), mean, 0.01 * sd) << toy;
    EXPECT_NEAR(std::sqrt(variance_of(y)), sd, 0.01 * sd) << toy;
  }
  for (const auto& [toy, x, mean, sd] : {std::tuple{"yuanwahba", 0.25, 0.39018, 2.71828},
                                         {"goldberg", 0.75, -2, 1.25},
                                         {"williams", 1.570796, -0.5, 0.73855},
                                         {"forrester", 0.75725, -6.02074, 0}}) {
    const std::vector<double> y =
        lab.simulate(std::string("simulator: ") + toy, Matrix(1, 1, x), 10000).outputs.values();
    EXPECT_NEAR(mean_of(y), mean, 0.04 * sd + 1e-5) << toy;
    EXPECT_NEAR(std::sqrt(variance_of(y)), sd, 0.03 * sd + 1e-9) << toy;
  }
}

}  // namespace
}  // namespace winnow
