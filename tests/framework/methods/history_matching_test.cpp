#include <gmock/gmock.h>

#include "methods/history_matching/waves/modes.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/matching_trials.hpp"

namespace winnow {
namespace {

TEST(HistoryMatching, KeepsBothSineIntervalsAndLittleElse) {
  for (int seed = 1; seed <= 5; ++seed) {
    lab::Lab lab;
    const Json summary = lab.run("configs/sine.yaml", {"seed=" + std::to_string(seed)});
    EXPECT_NEAR(summary["volume"], 0.1183, 0.012);  // of the band three sd either way
    Matrix grid;
    for (int i = 0; i <= 1000; ++i) grid.add_row(std::array{i / 20.0});
    const std::vector<double> kept = lab::column(lab.predict(grid), "non_implausible");
    for (std::size_t i = 0; i < kept.size(); ++i) {
      const double x = grid(i, 0);
      const double outside = std::min(std::abs(x - 31.4014), std::abs(x - 43.5986)) - 0.9778;
      if (outside > 0 && outside < 0.8) continue;
      EXPECT_EQ(kept[i], outside <= 0 ? 1 : 0) << x;
    }
  }
}

class KnownRegion : public testing::TestWithParam<const char*> {};

TEST_P(KnownRegion, IsKeptAndMostlyMatches) {
  const lab::RegionTrial trial = lab::try_known_region(GetParam(), 1);
  EXPECT_GT(trial.retention, 0.97);
  EXPECT_GT(trial.worst_half, 0.95);
  EXPECT_GT(trial.match_rate, 0.8);
}

INSTANTIATE_TEST_SUITE_P(HistoryMatching, KnownRegion,
                         testing::Values("two_pieces", "varying_noise", "products",
                                         "deterministic_ring"),
                         [](const auto& test) { return test.param; });

TEST(HistoryMatching, FindsAKnownRegionAmongSixteenInputs) {
  // It fills 8e-9 of the ranges. The networks are quicker here than the Gaussian process.
  const lab::RegionTrial trial =
      lab::try_known_region("chain", 1, {"emulator=neural_network", "method.draws=200"});
  EXPECT_GT(trial.retention, 0.97);
  EXPECT_GT(trial.match_rate, 0.8);
  EXPECT_LT(trial.runs, 4000);
}

TEST(HistoryMatching, PosteriorAgreesWithTheClosedForm) {
  lab::Lab lab;
  for (const auto& [form, sampler] :
       {std::pair{"joint", "emulated_outputs"}, {"independent", "importance"}}) {
    const Json summary = lab.run(
        lab::known_experiment("linear"),
        {"design.points=200", "design.replicates=4", std::string("method.likelihood=") + form},
        form);
    EXPECT_EQ(summary["posterior"]["sampler"], sampler);
    const Matrix draws = lab::read_columns(lab.path(form) / "posterior.csv", {"x1", "x2"});
    const Matrix covariance = covariance_of(draws);
    const double exact = 0.05 * 0.05 / 2;
    for (const std::size_t k : {0, 1}) {
      EXPECT_NEAR(mean_of(draws.column(k)), 0.5, 0.004) << form;
      EXPECT_NEAR(covariance(k, k) / exact, 1, 0.12) << form;
    }
    EXPECT_NEAR(covariance(0, 1) / exact, 0, 0.1) << form;
  }
}

TEST(HistoryMatching, DrawsAPosteriorThatNoNormalFits) {
  lab::Lab lab;
  for (const auto& [form, sampler] :
       {std::pair{"joint", "emulated_outputs"}, {"independent", "tempering"}}) {
    const Json summary = lab.run(lab::known_experiment("deterministic_ring"),
                                 {std::string("method.likelihood=") + form}, form);
    EXPECT_EQ(summary["posterior"]["sampler"], sampler);
    const Matrix draws = lab::read_columns(lab.path(form) / "posterior.csv", lab::numbered("x", 4));
    std::vector<double> radii;
    for (std::size_t i = 0; i < draws.rows(); ++i)
      radii.push_back(square(draws(i, 0) - 0.5) + square(draws(i, 1) - 0.5));
    EXPECT_NEAR(mean_of(radii), 0.1, 0.0005) << form;
    EXPECT_NEAR(std::sqrt(variance_of(radii)), 0.004, 0.0004) << form;
  }
}

TEST(HistoryMatching, PosteriorIntervalsCover) {
  std::vector<double> covered;
  while (covered.size() < 30) covered.push_back(lab::try_posterior_coverage(covered.size() + 1));
  EXPECT_NEAR(mean_of(covered), 0.9, 0.09);
}

TEST(HistoryMatching, StopsWhenMoreRunsGainLittleAndGoesOnIfAsked) {
  lab::Lab lab;
  // However many runs it has, a plane cannot follow the ring.
  const std::string study =
      "simulator: {name: known, problem: deterministic_ring}\n"
      "emulator: {name: regression, degree: 1}\n"
      "method: {name: history_matching, goal: 0.99, max_runs: 1000, draws: 200}\n"
      "targets: {y1: {value: 0.05, sd: 0.12}, y2: {value: 0.2, sd: 0.11}}";
  const Json first = lab.run(study, {"method.least_gain=0.1"});
  EXPECT_EQ(first["stop_reason"], "levelled_off");
  EXPECT_THAT(lab.answer().worries, testing::Contains(testing::HasSubstr("least_gain: 0")));
  const Json second = lab.run(study, {"method.least_gain=0"});
  EXPECT_GT(second["waves"].size(), first["waves"].size());
  EXPECT_EQ(second["waves"][1], first["waves"][1]);
}

TEST(HistoryMatching, ExplainsAConflict) {
  const Json summary =
      lab::Lab().run(lab::known_experiment("linear"),
                     {"targets.y1.value=1.9", "targets.y2.value=0.8", "design.replicates=10"});
  EXPECT_EQ(summary["status"], "no_match");
  EXPECT_EQ(summary["volume"], 0);
  const Json& conflict = summary["conflict"];
  EXPECT_EQ(conflict["targets"], Json({"y1", "y2"}));
  // The best is on x1 = 1, where the misses add up to 0.7 and each sd is 0.05.
  EXPECT_NEAR(conflict["least_implausibility"], 7, 0.6);
  // 3 √(0.05² + (1.9 r)²) + 3 √(0.05² + (0.8 r)²) = 0.7
  EXPECT_NEAR(conflict["least_discrepancy"]["relative"], 0.0768, 0.004);
  EXPECT_GT(conflict["closest_runs"][0]["inputs"]["x1"], 0.9);
  EXPECT_EQ(summary["pressed_bounds"][0]["input"], "x1");
}

TEST(HistoryMatching, HonoursLogIntegerAndConstrainedInputs) {
  lab::Lab lab;
  const Json summary = lab.run(
      "simulator: complete\nconstraints: [rate * 20 >= doses]\n"
      "targets: {total: {value: 0.5, sd: 0.01}}\nmethod: history_matching");
  EXPECT_GT(summary["match_rate"], 0.85);
  for (const char* file : {"out/runs.csv", "out/non_implausible.csv", "out/posterior.csv"}) {
    const Matrix points = lab::read_columns(lab.path(file), {"rate", "doses"});
    for (std::size_t i = 0; i < points.rows(); ++i) {
      ASSERT_EQ(points(i, 1), std::round(points(i, 1)));
      ASSERT_GE(points(i, 0) * 20, points(i, 1));
    }
  }
  // Three of the four doses allow a rate, each in a band of 0.47 to 0.53 on a range of 1 to 10,000.
  EXPECT_NEAR(summary["volume"].get<double>() / (0.75 * std::log10(0.53 / 0.47) / 4), 1, 0.2);
}

TEST(HistoryMatching, TakesABoundAndAFixedInput) {
  const Json summary = lab::Lab().run(
      "simulator: {name: known, problem: deterministic_ring}\n"
      "inputs: {x1: 0.5, x4: 0}\ntargets: {y2: {max: 0.25}}\nmethod: history_matching");
  EXPECT_NEAR(summary["volume"], 0.25, 0.025);
  EXPECT_GT(summary["match_rate"], 0.95);
}

TEST(HistoryMatching, MatchesOnTheModeOfTheData) {
  const std::string experiment =
      "simulator: {name: awkward, die_out: 0.3}\ntargets: {y: [0.58, 0.62]}\nmethod: "
      "history_matching";
  std::vector<double> volumes;
  std::vector<double> rates;
  for (int seed = 1; seed <= 9; ++seed) {
    const Json summary = lab::Lab().run(experiment, {"seed=" + std::to_string(seed)});
    EXPECT_NEAR(summary["inputs"]["x"]["median"], 0.6, 0.02) << seed;
    volumes.push_back(summary["volume"]);
    rates.push_back(summary["match_rate"]);
  }
  EXPECT_LT(quantile_of(volumes, 0.5), 0.11);
  EXPECT_GT(quantile_of(rates, 0.5), 0.75);
  EXPECT_GT(lab::Lab().run(experiment, {"method.modes=false", "method.max_waves=3"})["volume"],
            0.3);
}

TEST(HistoryMatching, AppliesEachMeasureAsItsFormulaSays) {
  const auto volume = [](const std::string& option) {
    const lab::Words overrides{option,
                               "method.tighten=false",
                               "method.overrule=false",
                               "method.max_waves=1",
                               "design.points=100",
                               "design.replicates=40",
                               "method.draws=8000",
                               "method.verification_points=0"};
    return lab::Lab().run(lab::known_experiment("linear"), overrides)["volume"].get<double>() /
           (0.05 * 0.05 / 2);
  };
  // In units of the two sd: a square, a cross and a disc.
  EXPECT_NEAR(volume(""), 36, 3);
  EXPECT_NEAR(volume("method.second_cutoff=1"), 20, 2);
  EXPECT_NEAR(volume("method.multivariate=0.95"), 3.1416 * 5.991, 2);
  EXPECT_NEAR(volume("method.discrepancy=0.05"), 36 * std::sqrt(2), 4);
  // The 90th percentile of S² from 40 runs is 1.3 times the variance.
  EXPECT_NEAR(volume("method.variance=fixed"), 36 * std::sqrt((1 + 0.3 * 0.64) * (1 + 0.3 * 0.36)),
              3);
}

TEST(HistoryMatching, PredictsAnImplausibilityThatItsColumnsReproduce) {
  lab::Lab lab;
  const Json summary = lab.run(lab::known_experiment("linear"), {"method.max_waves=1"});
  Random random(lab::shifted(1));
  const NamedTable table = lab.predict(uniform_points(200, 2, random));
  for (std::size_t i = 0; i < 200; ++i) {
    const auto row = table.values.row(i);
    const double first = std::abs(row[0] - 1) / std::hypot(0.03, row[1], row[2]);
    EXPECT_NEAR(row[6], std::max(first, std::abs(row[3]) / std::hypot(0.04, row[4], row[5])), 1e-9);
  }
  // With a tenth of Vo, the sides shrink from 5 to √(0.9 + 16) and √(1.6 + 9).
  EXPECT_NEAR(summary["uncertainty_reduction"][4]["observation"], 1 - 4.11 * 3.26 / 25, 0.08);
}

TEST(HistoryMatching, BeatsHmerOnTheSirsEquations) {
  const auto [rate, runs] = lab::try_deterministic_sirs(1);
  EXPECT_GT(rate, 86.0 / 90);
  EXPECT_LE(runs, 180);
}

TEST(HistoryMatching, SolvesTheExamplesOfHmer) {
  if (lab::outside_path("hmer_sir").empty())
    GTEST_SKIP() << "skipped: the outside data is not here";
  const lab::Overlap overlap = lab::try_birth_death();
  EXPECT_GT(overlap.retention, 0.99);
  EXPECT_GT(overlap.union_share, 0.85);
  const auto [retention, rate] = lab::try_two_modes();
  EXPECT_GT(retention, 0.95);
  EXPECT_GT(rate, 0.35);  // of one wave, from 30 points
}

TEST(HistoryMatching, RulesNothingOutOfAnUnseenCorner) {
  if (lab::outside_path("hmer_sir").empty())
    GTEST_SKIP() << "skipped: the outside data is not here";
  const auto [wrong, pairs] = lab::try_hard_corner("");
  EXPECT_EQ(wrong, 0);
  EXPECT_GT(pairs, 400);
}

TEST(Modes, AreNotMadeOfAFewStrays) {
  const auto modes_with = [](double strays) {
    Random random(lab::shifted(1));
    Runs runs;
    for (int i = 0; i < 20000; ++i) {
      runs.inputs.add_row(std::array{std::floor(i / 2.0)});
      runs.outputs.add_row(
          std::array{random.chance(strays) ? random.normal(20, 1) : random.normal(10, 1)});
    }
    runs.outputs(0, 0) = 1000;  // so that the far mode is no extreme
    return history_matching::find_modes(runs, {{"y", 0, 10, 0.5}}).has_value();
  };
  EXPECT_FALSE(modes_with(0.015));
  EXPECT_TRUE(modes_with(0.1));
}

}  // namespace
}  // namespace winnow
