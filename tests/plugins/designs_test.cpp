#include "support/designs.hpp"

#include <gtest/gtest.h>

#include <set>

namespace winnow {
namespace {

TEST(LatinHypercube, HasOnePointInEverySlice) {
  const lab::Lab lab;
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 20; ++trial) {
    const std::size_t count = 1 + random.below(40);
    const Matrix points = cube_design(lab, "latin_hypercube", count, 1 + random.below(6), random());
    for (std::size_t k = 0; k < points.columns(); ++k) {
      std::vector<std::size_t> slices;
      for (const double x : points.column(k))
        slices.push_back(static_cast<std::size_t>(x * static_cast<double>(count)));
      std::ranges::sort(slices);
      EXPECT_EQ(slices, first_indices(count));
    }
  }
}

TEST(LatinHypercube, KeepsItsPointsFarApart) {
  const lab::Lab lab;
  EXPECT_GT(lab::smallest_distance(cube_design(lab, "latin_hypercube", 100, 5)), 0.44);
  EXPECT_GT(lab::smallest_distance(cube_design(lab, "latin_hypercube", 220, 22)), 1.44);
}

TEST(Sobol, PutsOnePointInEveryDyadicBox) {
  const Matrix points = cube_design(lab::Lab(), "sobol", 64, 5, 7);
  std::set<std::pair<int, int>> boxes;
  for (std::size_t i = 0; i < points.rows(); ++i) boxes.emplace(8 * points(i, 0), 8 * points(i, 1));
  EXPECT_EQ(boxes.size(), 64);
}

Matrix design_of(const std::string& design, const std::string& inputs, const lab::Words& names) {
  lab::Lab lab;
  lab.run("method: design\ndesign: " + design + "\n" + inputs);
  return lab::read_columns(lab.path("out/design.csv"), names);
}

TEST(Grid, HasEveryCombinationOnEachInputsScale) {
  const Matrix points =
      design_of("{name: grid, levels: [3, 2]}",
                "inputs: {a: {range: [1, 100], scale: log}, b: [0, 5]}", {"a", "b"});
  const std::vector<double> expected{1, 0, 1, 5, 10, 0, 10, 5, 100, 0, 100, 5};
  ASSERT_EQ(points.values().size(), expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i)
    EXPECT_NEAR(points.values()[i], expected[i], 1e-12);
}

TEST(Vertices, AreThoseOfOrderedInputs) {
  const Matrix points = design_of(
      "vertices", "inputs: {a: [2, 8], b: [2, 8], c: [2, 8]}\nconstraints: [a <= b, b <= c]",
      {"a", "b", "c"});
  std::set<long> found;
  for (std::size_t i = 0; i < points.rows(); ++i)
    found.insert(std::lround(100 * points(i, 0) + 10 * points(i, 1) + points(i, 2)));
  EXPECT_EQ(found, (std::set<long>{222, 228, 288, 888}));
  EXPECT_EQ(points.rows(), 4);
}

TEST(Designs, AllHonourConstraintsLogScalesAndIntegers) {
  for (const std::string design : {"latin_hypercube", "sobol", "grid", "vertices"}) {
    const Matrix points =
        design_of("{points: 60, name: " + design + "}",
                  "inputs: {rate: {range: [1e-4, 1], scale: log}, doses: {range: [1, 4], type: "
                  "integer}, x: [0, 1]}\nconstraints: [x * doses <= 2]",
                  {"rate", "doses", "x"});
    EXPECT_LE(points.rows(), 60) << design;
    EXPECT_GE(points.rows(), design == "grid" ? 30 : 60) << design;
    EXPECT_NEAR(std::log10(quantile_of(points.column(0), 0.5)), -2, 0.8) << design;
    for (std::size_t i = 0; i < points.rows(); ++i) {
      ASSERT_EQ(points(i, 1), std::round(points(i, 1))) << design;
      ASSERT_LE(points(i, 1) * points(i, 2), 2) << design;
    }
  }
}

}  // namespace
}  // namespace winnow
