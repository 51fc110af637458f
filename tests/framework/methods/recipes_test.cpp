// The papers' own protocol, which `validation_points` gives.
#include <gtest/gtest.h>

#include "methods/history_matching/waves/validation_set.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/matching_trials.hpp"

namespace winnow {
namespace {

const lab::Words recipe{
    "emulator={name: gaussian_process, calibrate: false}",
    "method={name: history_matching, points: 40, replicates: 20, validation_points: 10, max_waves: "
    "2, max_runs: 2000, overrule: false, tighten: false, verification_points: 0}"};

TEST(Recipe, ValidatesOnPointsThatItKeepsFromTheFitAndWidensNothing) {
  const Json summary = lab::Lab().run(lab::known_experiment("varying_noise"), recipe);
  EXPECT_EQ(summary["waves"][0]["contest"][0]["points"], 30);
  for (const Json& wave : summary["waves"]) {
    for (const Json& output : wave["outputs"]) {
      const Json& validation = output["validation"];
      EXPECT_EQ(validation["points"], 10);
      EXPECT_EQ(validation["sd_widened_by"], 1);
      EXPECT_NEAR(validation["mahalanobis_limit"], 29.588, 0.001);
      if (validation["mahalanobis"] > validation["mahalanobis_limit"]) {
        EXPECT_FALSE(output["used"]);
      }
    }
  }
}

TEST(Recipe, JudgesRunsWithNoEmulator) {
  lab::Lab lab;
  const Json summary = lab.run(lab::known_experiment("linear"), recipe);
  const Matrix runs = lab::read_columns(lab.path("out/runs.csv"), {"y1", "y2"});
  std::vector<double> by_hand;
  for (std::size_t first = 0; first < 800; first += 20) {
    const std::vector<double> y1 = runs.slice(first, 20).column(0);
    const std::vector<double> y2 = runs.slice(first, 20).column(1);
    by_hand.push_back(
        std::max(std::abs(mean_of(y1) - 1) / std::sqrt(square(0.03) + variance_of(y1)),
                 std::abs(mean_of(y2)) / std::sqrt(square(0.04) + variance_of(y2))));
  }
  for (const std::size_t part : {0, 5, 10, 20})
    EXPECT_NEAR(summary["waves"][0]["run_implausibility"][part],
                quantile_of(by_hand, static_cast<double>(part) / 20), 1e-6);
}

TEST(Recipe, PassesAnHonestEmulatorAndFailsOneThatIsWrong) {
  const lab::Lab lab;
  Random random(lab::shifted(1));
  const auto runs_of = [&](std::size_t count, double shift) {
    Runs runs{uniform_points(count, 1, random), Matrix(count, 1)};
    for (std::size_t i = 0; i < count; ++i)
      runs.outputs(i, 0) = random.normal(std::sin(4 * runs.inputs(i, 0)) + shift, 0.1);
    return runs;
  };
  const Fit fit =
      lab.fit("{name: gaussian_process, calibrate: false, noise: constant, transform: none}",
              {runs_of(400, 0)});
  std::vector<double> distances;
  int passed = 0;
  for (int set = 0; set < 200; ++set) {
    const auto verdict = history_matching::ValidationSet(fit, runs_of(20, 0)).judge(0, {});
    passed += verdict.used ? 1 : 0;
    distances.push_back(verdict.validation.value().mahalanobis.value());
  }
  EXPECT_GE(passed, 196);
  EXPECT_NEAR(mean_of(distances), 20, 3);
  EXPECT_FALSE(history_matching::ValidationSet(fit, runs_of(20, 0.3)).judge(0, {}).used);
}

TEST(HistoryMatching, GivesTheDiagnosticsOfEachWaveAndDrawsOfTheUntrimmedRegion) {
  lab::Lab lab;
  const Json summary = lab.run(lab::known_experiment("linear"), {"design.points=150"});
  const Json& validation = summary["waves"][0]["outputs"]["y1"]["validation"];
  EXPECT_EQ(validation["points"], 150);
  EXPECT_NEAR(validation["standardised_rms"], 1, 0.2);
  EXPECT_NEAR(validation["coverage"], 0.95, 0.05);
  const Matrix draws = lab::read_columns(lab.path("out/untrimmed.csv"), {"x1", "x2"});
  EXPECT_EQ(mean_of(lab::column(lab.predict(draws), "in_untrimmed_region")), 1);
}

}  // namespace
}  // namespace winnow
