#include <gtest/gtest.h>

#include "numerics/statistics/statistics.hpp"
#include "support/reference_models.hpp"

namespace winnow {
namespace {

TEST(Rabies, GivesThePilotTable) {
  struct Row {
    double foxes, dogs;
    bool hibernation;
    double persists, mean, sd;
  };
  const lab::Lab lab;
  for (const Row& row : {Row{.35, 0, true, 0, 2.12, .44},
                         {.5, 0, true, 0, 2.65, .54},
                         {0, .77, true, 0, 1.97, .39},
                         {0, 1, true, 0, 2.14, .47},
                         {.1, .1, true, 0, 1.87, .30},
                         {.3, .55, true, .01, 2.95, .51},
                         {.3, .55, false, .56, 4.18, .70},
                         {.35, .77, true, .61, 4.19, .81},
                         {.35, .77, false, 1, 5.46, .92},
                         {.5, 1, true, .90, 4.70, .78}}) {
    SCOPED_TRACE(testing::Message() << row.foxes << " " << row.dogs << " " << row.hibernation);
    Matrix point(1, 14, 1);
    point(0, 0) = row.foxes;
    point(0, 1) = row.dogs;
    point(0, 12) = 5400;
    const Matrix runs =
        lab.simulate(row.hibernation ? "simulator: rabies"
                                     : "simulator: {name: rabies, hibernation: false}",
                     point, 3000)
            .outputs;
    // The pilot had 400 runs a row; these limits are about three of its standard errors.
    EXPECT_NEAR(mean_of(runs.column(1)), row.mean, 0.16 * row.sd + 0.005);
    EXPECT_NEAR(std::sqrt(variance_of(runs.column(1))), row.sd, 0.16 * row.sd);
    EXPECT_NEAR(mean_of(runs.column(2)), row.persists,
                0.16 * std::sqrt(row.persists * (1 - row.persists)) + 0.02);
  }
}

TEST(Rabies, AgreesWithItsPlainTwin) {
  Matrix point(1, 14, 1);
  point(0, 0) = 0.35;
  point(0, 1) = 0.7;
  point(0, 12) = 1500;
  EXPECT_LT(lab::gap_to_reference("rabies", point, 2000, {1, 2}), lab::chance_gap);
}

TEST(Rabies, DependsOnTheDensitiesAndNotOnTheDummy) {
  const Json summary =
      lab::Lab().run("configs/rabies.yaml", {"design.points=250", "method.held_out=0"});
  const Json& indices = summary["sensitivity"]["lnT"];
  for (const auto& [name, index] : indices.items()) {
    EXPECT_EQ(index["total"] > 0.2, name.ends_with("Density")) << name;
  }
  EXPECT_LT(indices["Dummy"]["total"], 0.002);
  EXPECT_TRUE(
      summary["screening"]["lnT"]["variance"]["linear_coefficients"].begin().key().ends_with(
          "Density"));
}

}  // namespace
}  // namespace winnow
