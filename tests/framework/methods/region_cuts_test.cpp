#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "methods/history_matching/conclusion/pooled_sample.hpp"
#include "methods/history_matching/strategies/likelihood_level.hpp"
#include "methods/history_matching/trimming/forecast.hpp"
#include "methods/history_matching/trimming/trimming.hpp"
#include "methods/history_matching/waves/schedule.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

using namespace history_matching;

/// One target of 0 with an sd of 1, and an emulator that knows y = 20 (x − ½).
class RegionCuts : public testing::Test {
 protected:
  ImplausibilityTest make_test() {
    Training training{.runs = {}, .deterministic = true};
    for (int i = 0; i <= 20; ++i) {
      training.runs.inputs.add_row(std::array{i / 20.0});
      training.runs.outputs.add_row(std::array{i - 10.0});
    }
    const TargetCorrelation alone{Matrix(1, 1, 1)};
    return {lab.fit("regression", training), {{"y", 0, 0, 1}}, {{}}, alone, alone};
  }
  static ImplausibilityTable terms(double mean, double emulator, double noise) {
    return {1, {{mean, mean, 1, 0, emulator, noise}}};
  }

  lab::Lab lab;
  ImplausibilityTest test = make_test();
};

TEST_F(RegionCuts, TheLikelihoodIsThatOfANormalThreeTimesAsWide) {
  for (const auto& [mean, emulator, noise] :
       {std::array{2.0, 0.0, 0.0}, {2.0, 5.0, 0.0}, {0.0, 1.0, 100.0}}) {
    const double variance = 3 * (1 + noise) + emulator;
    EXPECT_NEAR(test.negative_log_likelihoods(terms(mean, emulator, noise))[0],
                (mean * mean / variance + std::log(variance / 3)) / 2, 1e-9);
  }
}

TEST_F(RegionCuts, TheLikelihoodCutDropsWhatPassesOnlyByVagueness) {
  const ImplausibilityTable vague = terms(100, 0, 1e6);
  EXPECT_LT(test.scores(vague)[0], 1);
  test.cutoffs.likelihood_cut = 5;
  EXPECT_GT(test.scores(vague)[0], 1);
  EXPECT_LT(test.scores(terms(2.9, 0, 0))[0], 1);
  test.cutoffs.cut_allowance = 6;  // runs there are sure to match
  EXPECT_LT(test.scores(vague)[0], 1);
}

TEST_F(RegionCuts, TheLikelihoodCutLeavesOutItsShareOfTheMass) {
  const InputSpace space({InputRange{"x"}});
  Region region(space, lab.workers().host());
  region.members.push_back({1, test});
  Random random(lab::shifted(1));
  // The mass beyond a level L is that of a χ² beyond 2 L. One unit is added.
  const double limit = chi_squared_quantile(1, 1 - tuning::likelihood_left_out) / 2 + 1;
  EXPECT_NEAR(find_likelihood_levels(region, nullptr, random).limit, limit, 0.8);

  // From a sample of |y| < 8, which holds that mass, the level is the same.
  RegionSample start = as_start({.volume = 0.8});
  for (int i = 0; i < 2000; ++i) start.points.add_row(std::array{0.1 + 0.8 * (i + 0.5) / 2000});
  const LikelihoodLevels levels = find_likelihood_levels(region, &start, random);
  EXPECT_NEAR(levels.limit, limit, 0.8);
  EXPECT_EQ(levels.shells.front().volume, start.volume);
}

TEST_F(RegionCuts, TighteningReachesItsAimAndKeepsTheClearMatches) {
  // The emulator has an sd of 1, so the region reaches 3 √2.
  ImplausibilityTable all{1};
  for (int i = -420; i <= 420; ++i) all.values.push_back(terms(i / 100.0, 1, 0).values[0]);
  Options options(Setting::of("history_matching"), "method");
  MatchingSettings settings = MatchingSettings::read(options);
  settings.goal = 0.7;
  Random random(lab::shifted(1));
  const auto exact_rate = [&](double limit, double cutoff) {
    const double sd = std::sqrt(tuning::fresh_error_factor);
    std::vector<double> chances;
    for (std::size_t i = 0; i < all.rows(); ++i) {
      const double mean = all.row(i)[0].mean;
      if (test.miss_score(all.row(i)) <= cutoff)
        chances.push_back(normal_cdf((limit - mean) / sd) - normal_cdf((-limit - mean) / sd));
    }
    return std::pair(mean_of(chances), mean_of(chances) * static_cast<double>(chances.size()));
  };
  EXPECT_NEAR(forecast_match_rate(test, all, settings, random), exact_rate(3, HUGE_VAL).first,
              0.015);
  const Tightening tight = tighten(test, std::array{Stratum{all, 1}}, settings, random);
  EXPECT_NEAR(tight.match_rate, exact_rate(3, tight.cutoffs.miss_score).first, 0.01);
  EXPECT_GT(tight.match_rate, 0.75);
  EXPECT_GT(exact_rate(2, tight.cutoffs.miss_score).second / exact_rate(2, HUGE_VAL).second, 0.95);
}

TEST_F(RegionCuts, TheForecastAllowsForTheScatterOfASampleVariance) {
  Options options(Setting::of("history_matching"), "method");
  const MatchingSettings settings = MatchingSettings::read(options);
  Random random(lab::shifted(1));
  constexpr int checks = 20000;
  double matches = 0;
  std::vector<double> runs(settings.verification_replicates);
  for (int check = 0; check < checks; ++check) {
    for (double& run : runs) run = random.normal(27, 10);
    matches += square(mean_of(runs)) <= 9 * (1 + variance_of(runs)) ? 1 : 0;
  }
  EXPECT_NEAR(forecast_match_rate(test, terms(27, 0, 100), settings, random), matches / checks,
              0.02);
}

TEST_F(RegionCuts, TargetsThatErrTogetherMissTogether) {
  test.targets.push_back({"z", 1, 0, 1});
  test.adjustments.emplace_back();
  const double sd = std::sqrt(tuning::fresh_error_factor + tuning::overconfidence_margin);
  Random random(lab::shifted(1));
  for (const double link : {0.0, 0.6, 0.9, -0.9}) {
    test.error_correlation.values = Matrix::copy_of(std::array{1.0, link, link, 1.0}.data(), 2, 2);
    const double second = link < 0 ? -2.2 : 2.2;
    const std::array<ImplausibilityTerms, 2> point{
        {{2.4, 2.4, 1, 0, 1}, {second, second, 1, 0, 1}}};
    std::vector<double> within(100000);
    for (double& one : within) {
      const double shared = random.normal();
      const double other = link * shared + std::sqrt(1 - link * link) * random.normal();
      one =
          std::max(std::abs(2.4 + sd * shared), std::abs(second + sd * other)) < tuning::well_within
              ? 1
              : 0;
    }
    test.misses_together = true;
    EXPECT_NEAR(std::exp(-test.miss_score(point)), mean_of(within), 0.04) << link;
    // As a study has it that was stored without that.
    test.misses_together = false;
    EXPECT_NEAR(std::exp(-test.miss_score(point)), normal_cdf(-0.15 / sd) * normal_cdf(0.05 / sd),
                1e-9);
  }
}

TEST_F(RegionCuts, TheMissScoreIsTheSameByFactorsAsByTheirWholeMatrix) {
  constexpr std::size_t count = 20;
  Random random(lab::shifted(1));
  test.targets.assign(count, test.targets[0]);
  test.adjustments.resize(count);
  Matrix loadings(3, count);
  std::generate_n(loadings.data(), 3 * count, [&] { return random.uniform(-0.55, 0.55); });
  const TargetCorrelation by_factors{loadings, true};
  TargetCorrelation whole{Matrix(count, count)};
  std::vector<ImplausibilityTerms> point;
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b < count; ++b)
      whole.values(a, b) = a == b ? 1 : by_factors.between(a, b);
    const double miss = random.normal(0, 2);
    point.push_back({miss, miss, 1, 0, 1});
  }
  test.error_correlation = whole;
  const double expected = test.miss_score(point);
  test.error_correlation = by_factors;
  EXPECT_NEAR(test.miss_score(point), expected, 1e-12);
  test.misses_together = false;
  EXPECT_GT(test.miss_score(point), expected);
}

TEST_F(RegionCuts, LowerCutoffsAdmitNothingThatAnOlderTestRulesOut) {
  const InputSpace space(std::vector<InputRange>(1, {"x"}));
  Region region(space, Host());
  region.members = {{1, test}, {2, test}};
  region.members[0].test.targets[0].value = 3;
  Cutoffs lower = test.cutoffs;
  lower.ranked[0] = 1;
  // The tests pass y from 0 to 6, and from −3 to 3. The lower cutoff passes it from −1 to 1.
  Matrix points;
  for (const double y : {-2.0, -0.5, 0.5, 2.0, 4.0}) points.add_row(std::array{0.5 + y / 20});
  using testing::DoubleNear, testing::Gt;
  EXPECT_THAT(region.within(lower)(points, 1),
              testing::ElementsAre(Gt(1), Gt(1), DoubleNear(0.5, 0.01), Gt(1), Gt(1)));
  EXPECT_THAT(region.within(lower)(points, 1e300),
              testing::ElementsAre(HUGE_VAL, HUGE_VAL, DoubleNear(0.5, 0.01), DoubleNear(2, 0.01),
                                   HUGE_VAL));
}

TEST(RegionSamples, ArePooledByVolumeWithAnErrorThatCoversTheirGap) {
  Random random(lab::shifted(1));
  const auto sample = [](double place, double volume, double level = 1) {
    return RegionSample{Matrix(100, 1, place), level, volume, 0.1};
  };
  const RegionSample apart =
      pooled(std::array{sample(0, 1e-9), sample(1, 9e-9), sample(7, 1, 2)}, random);
  EXPECT_EQ(apart.points.rows(), 100);
  EXPECT_NEAR(mean_of(apart.points.values()), 0.9, 0.011);
  EXPECT_NEAR(apart.volume, 5e-9, 1e-15);
  EXPECT_NEAR(apart.log_volume_se, 0.8, 1e-9);
  EXPECT_NEAR(pooled(std::array{sample(0, 0.5), sample(1, 0.5)}, random).log_volume_se,
              0.1 / std::sqrt(2), 1e-9);
}

TEST(Waves, LevelOffOnceDoublingTheRunsGainsLittle) {
  Options options(Setting::of("history_matching"), "method");
  MatchingSettings settings = MatchingSettings::read(options);
  const auto levels_off = [&](const std::vector<double>& forecasts, double trimming = 3) {
    std::vector<Wave> waves(1);
    for (const double forecast : forecasts) {
      waves.push_back({.summary = {.total_runs = 1000 * waves.size()},
                       .tightened = {.miss_score = trimming},
                       .forecast = forecast});
    }
    return has_levelled_off(settings, waves);
  };
  EXPECT_TRUE(levels_off({0.1, 0.5, 0.72, 0.7, 0.73, 0.74}));
  EXPECT_FALSE(levels_off({0.1, 0.6, 0.65, 0.7, 0.73, 0.75}));  // still rising
  EXPECT_FALSE(levels_off({0.1, 0.5, 0.72, 0.7, 0.73, 0.74}, 0));
  EXPECT_FALSE(levels_off({0.1, 0.1, 0.1, 0.1, 0.1, 0.1}));       // no answer yet
  EXPECT_FALSE(levels_off({0.1, 0.92, 0.92, 0.92, 0.89, 0.92}));  // one wave from the goal
  EXPECT_FALSE(levels_off({0.1, 0.5, 0.72, 0.85, 0.7, 0.72}));    // unsettled
  EXPECT_FALSE(levels_off({0.7, 0.7}));
  settings.least_gain = 0;
  EXPECT_FALSE(levels_off({0.1, 0.7, 0.72, 0.7, 0.7, 0.7}));
}

TEST(Implausibility, StopsAtATargetThatRulesOutAndElseIsTheSame) {
  const lab::Lab lab;
  Random random(lab::shifted(1));
  Training training{{uniform_points(30, 2, random), {}}, 1, true};
  for (std::size_t i = 0; i < 30; ++i) {
    const auto x = training.runs.inputs.row(i);
    training.runs.outputs.add_row(std::array{x[0], x[1], x[0] + x[1], x[0] - x[1], x[0] * x[1]});
  }
  ImplausibilityTest test{lab.fit("gaussian_process", training),
                          {{"a", 0, 0.5, 1},
                           {"b", 1, 0.5, 0.1},
                           {"c", 2, 1, 0.05},
                           {"d", 3, 0, 0.1},
                           {"e", 4, 0.25, 0.1}},
                          std::vector<TargetAdjustment>(5)};
  test.cutoffs.ranked[1] = 2;
  const Matrix points = uniform_points(150, 2, random);
  const ImplausibilityTable whole = test.terms_at(points);
  test.order_targets(whole);
  EXPECT_EQ(test.ruling_order[0], 2);
  const std::vector<double> exact = test.scores(whole);
  for (const double ceiling : {1.0, 2.0}) {
    const ImplausibilityTable part = test.terms_up_to(points, ceiling);
    const std::vector<double> quick = test.scores(part, ceiling);
    for (std::size_t i = 0; i < exact.size(); ++i) {
      EXPECT_EQ(quick[i] > ceiling, exact[i] > ceiling);
      EXPECT_NEAR(std::min(quick[i], ceiling), std::min(exact[i], ceiling), 1e-9);
    }
    EXPECT_GT(std::ranges::count(part.values, 0.0, &ImplausibilityTerms::observation), 100);
  }
}

TEST(Discrepancy, IsCorrelatedAlongItsOwnSeriesInFullOrByFactors) {
  for (const int times : {10, 100}) {
    std::vector<Target> targets;
    for (int t = 0; t <= times; ++t)
      targets.push_back({.name = fmt::format("y[{}]", t), .series = "y"});
    targets.push_back({"peak"});
    const TargetCorrelation correlation = TargetCorrelation::along_series(targets, {.span = 0.25});
    EXPECT_EQ(correlation.by_factors, times == 100);
    EXPECT_NEAR(correlation.between(times / 5, times / 2), std::exp(-1.2), 0.05);
    EXPECT_NEAR(correlation.between(times / 2, 7 * times / 10), std::exp(-0.8), 0.07);
    EXPECT_EQ(correlation.between(1, times + 1), 0);
  }
}

TEST(MatchLimit, RisesOnlyWithManyObservedTimes) {
  EXPECT_EQ(match_limit(std::vector<Target>(200)), 3);
  EXPECT_EQ(match_limit(std::vector<Target>(7, {.name = "", .series = "y"})), 3);
  EXPECT_NEAR(
      std::pow(
          2 * normal_cdf(match_limit(std::vector<Target>(200, {.name = "", .series = "y"}))) - 1,
          200),
      0.98, 0.001);
}

}  // namespace

}  // namespace winnow
