#include <gtest/gtest.h>

#include "methods/history_matching/report/least_search.hpp"
#include "numerics/outputs/interpolant.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

TEST(LeastByCell, ComesNearTheExactMinimumOfATiltedValley) {
  constexpr std::size_t dimension = 8;
  const InputSpace space(std::vector<InputRange>(dimension, {"x"}));
  const page::PairCells cells(space, first_indices(dimension));
  // The two inputs of a cell fix their own terms, and the others can cancel the shared one.
  const auto value = [](const Matrix& points, std::span<const double> /*ceilings*/) {
    std::vector<double> values(points.rows());
    for (std::size_t i = 0; i < points.rows(); ++i) {
      values[i] = 20 * std::abs(mean_of(points.row(i)) - 0.5);
      for (const double x : points.row(i)) values[i] = std::max(values[i], 20 * std::abs(x - 0.5));
    }
    return values;
  };
  const auto search = [&](const history_matching::CappedValues& values) {
    Random random(lab::shifted(1));
    return history_matching::least_by_cell(cells, space, uniform_points(200, dimension, random),
                                           values, 20, lab::Lab().workers().host(), random);
  };
  const std::vector<double> least = search(value);
  EXPECT_EQ(least, search([&](const Matrix& points, std::span<const double> ceilings) {
              std::vector<double> values = value(points, {});
              for (std::size_t i = 0; i < values.size(); ++i)
                values[i] = std::min(values[i], ceilings[i]);
              return values;
            }));
  std::vector<double> excess;
  for (const auto& pair : cells.pairs()) {
    const auto gap = [](std::size_t bin) {
      return 20.0 / 12 * static_cast<double>(bin < 6 ? 5 - bin : bin - 6);
    };
    for (std::size_t cell = 0; cell < 144; ++cell)
      excess.push_back(least[pair.first_cell + cell] - std::max(gap(cell % 12), gap(cell / 12)));
  }
  EXPECT_GE(quantile_of(excess, 0), -1e-9);
  EXPECT_LT(quantile_of(excess, 0.95), 0.5);
}

TEST(PairCells, AverageOverTheOtherInputs) {
  const InputSpace space({{"a"}, {"b"}, {.name = "c", .lower = 1, .upper = 3, .integer = true}});
  const page::PairCells cells(space, {2, 0});
  Random random(lab::shifted(1));
  const Matrix points = uniform_points(50000, 3, random);
  const std::vector<double> means = cells.means(points, points.column(0));
  ASSERT_EQ(means.size(), 3 * 32);
  for (std::size_t row = 0; row < 32; ++row)
    EXPECT_NEAR(means[3 * row + 1], (row + 0.5) / 32, 0.003);
}

TEST(Interpolant, PassesThroughItsCentresAndFollowsASmoothFunction) {
  Random random(lab::shifted(1));
  const auto truth = [](const Matrix& points) {
    std::vector<double> values(points.rows());
    for (std::size_t i = 0; i < points.rows(); ++i)
      values[i] = 100 + std::sin(4 * points(i, 0)) * points(i, 1);
    return values;
  };
  const Matrix centres = uniform_points(300, 2, random);
  const Interpolant copy = Interpolant::through(centres, truth(centres), {3, 1}, 1e-10);
  for (const Matrix& points : {centres, uniform_points(100, 2, random)}) {
    const std::vector<double> values = copy.at(centres, points);
    const std::vector<double> expected = truth(points);
    for (std::size_t i = 0; i < values.size(); ++i)
      EXPECT_NEAR(values[i], expected[i], points == centres ? 1e-4 : 5e-3);
  }
}

}  // namespace
}  // namespace winnow
