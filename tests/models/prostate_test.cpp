#include <gtest/gtest.h>

#include <map>

#include "numerics/statistics/statistics.hpp"
#include "prostate/constants.hpp"
#include "prostate/draws.hpp"
#include "prostate/false_alarms.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

std::map<std::string, double> live(const std::string& model, std::vector<double> thresholds,
                                   const lab::Words& options = {}, std::size_t threads = 2) {
  const lab::Lab lab(threads);
  const std::string experiment = "simulator: {name: " + model + ", men: 10000000}";
  const Matrix run =
      lab.simulate(experiment, Matrix::copy_of(thresholds.data(), 1, thresholds.size()), 1, options)
          .outputs;
  std::map<std::string, double> outputs;
  const Problem problem = lab.load(experiment, options).problem();
  for (const OutputColumn& output : problem.outputs)
    outputs.emplace(output.name, run(0, outputs.size()));
  return outputs;
}

TEST(Prostate, CountsBiopsiesAsItsTwinDoes) {
  const lab::Words options{"simulator.count_biopsies=true", "simulator.men=1000000"};
  const auto fast = live("prostate", {1, 2, 3, 4}, options);
  EXPECT_NEAR(fast.at("biopsies"), live("plain_prostate", {1, 2, 3, 4}, options).at("biopsies"),
              0.25);
  EXPECT_EQ(fast.at("life_days_gained"),
            live("prostate", {1, 2, 3, 4}, {options[1]}).at("life_days_gained"));
}

TEST(Prostate, IntegratesFalseAlarmsAsBruteForceFindsThem) {
  using namespace prostate;
  constexpr int men = 400'000, age = 68;
  Random random(lab::shifted(1));
  double biopsies = 0;
  for (int man = 0; man < men; ++man) {
    double slope = -1;
    while (slope < 0) slope = random.normal(psa_slope.mean, psa_slope.sd);
    const double psa = std::exp(random.normal(psa_level.mean, psa_level.sd) + slope * (age - 35) +
                                random.normal(0, test_sd));
    biopsies += psa < 3 ? 0 : biopsy_uptake[uptake_band(age)][psa < 7 ? 0 : psa < 10 ? 1 : 2];
  }
  EXPECT_NEAR(false_alarm_chance(age, 3), biopsies / men, 0.002);
}

// The pilot had a million men. The limits are its rounding and about three standard errors.
TEST(Prostate, GivesThePilotTable) {
  struct Row {
    std::vector<double> thresholds;
    double days, deaths, overdiagnosed;
  };
  for (const Row& row : {Row{{.5, .5, .5, .5}, 44.0, 2.64, 13.5},
                         {{2.5, 2.5, 2.5, 2.5}, 39.2, 2.79, 6.7},
                         {{.5, .5, .5, 6}, 37.9, 2.86, 5.1},
                         {{4, 4, 4, 4}, 36.0, 2.89, 4.9},
                         {{2, 2, 2, 6}, 34.6, 2.95, 3.8},
                         {{6, 6, 6, 6}, 33.6, 2.97, 3.7}}) {
    auto found = live("prostate", row.thresholds);
    EXPECT_NEAR(found["life_days_gained"], row.days, 1.2);
    EXPECT_NEAR(found["cancer_deaths"], row.deaths, 0.055);
    EXPECT_NEAR(found["overdiagnosed"], row.overdiagnosed, 0.14);
    EXPECT_NEAR(found["lose_days"], 0.6, 0.1);
  }
}

TEST(Prostate, GivesThePilotsNaturalHistory) {
  auto found = live("prostate", {4, 4, 4, 4}, {"simulator.start_age=50"});
  double expectancy = 0;
  double alive = 1;
  for (const double hazard : prostate::life_table) {
    expectancy += alive * -std::expm1(-5 * hazard) / hazard;
    alive *= std::exp(-5 * hazard);
  }
  EXPECT_NEAR(found["life_expectancy"], expectancy, 0.015);
  EXPECT_NEAR(found["onset"], 38, 0.5);
  EXPECT_NEAR(found["unscreened_diagnoses"], 13.2, 0.15);
  EXPECT_NEAR(found["unscreened_distant"] / found["unscreened_diagnoses"], 0.20, 0.008);
  EXPECT_NEAR(found["unscreened_high_grade"] / found["unscreened_diagnoses"], 0.28, 0.008);
  EXPECT_NEAR(found["unscreened_deaths"], 3.85, 0.06);
  EXPECT_NEAR(1 - found["cancer_deaths"] / found["unscreened_deaths"], 0.25, 0.015);

  found = live("prostate", {4, 4, 4, 4}, {"simulator.treatment=false", "simulator.start_age=75"});
  EXPECT_NEAR(found["unscreened_deaths"], 4.4, 0.11);
  EXPECT_EQ(found["life_days_gained"], 0);
  EXPECT_EQ(found["cancer_deaths"], found["unscreened_deaths"]);
}

TEST(Prostate, AgreesWithItsPlainTwin) {
  const std::vector<double> thresholds{0.7, 1.5, 3, 8};
  const auto plain = live("plain_prostate", thresholds);
  for (const auto& [name, value] : live("prostate", thresholds)) {
    const double sd = name == "life_days_gained"  ? 400
                      : name == "life_expectancy" ? 13
                                                  : std::sqrt(value * (100 - value));
    EXPECT_NEAR(value, plain.at(name), 4 * sd * std::sqrt(2 / 1e7)) << name;
  }
}

TEST(Prostate, IsTheSameOnAnyThreadsAndWithMergedBands) {
  const lab::Words odd{"simulator.men=100003"};
  const auto one = live("prostate", {1, 1, 3, 3}, odd, 1);
  EXPECT_EQ(one, live("prostate", {1, 1, 3, 3}, odd, 3));
  EXPECT_EQ(one, live("prostate", {1, 3}, {odd[0], "simulator.thresholds=2"}));
  EXPECT_NE(one, live("prostate", {1, 1, 3, 3}, {odd[0], "seed=2"}));
  EXPECT_LT(live("prostate", {1, 1, 3, 3}, {"simulator.men=1"})["onset"], 101);
}

TEST(Prostate, GivesAllPoliciesTheSameMen) {
  const lab::Words cohort{"simulator.men=1000000", "simulator.cohort=1"};
  auto low = live("prostate", {1, 2, 3, 4}, cohort);
  auto high = live("prostate", {1, 2, 3, 4.01}, {cohort[0], cohort[1], "seed=2"});
  EXPECT_EQ(low["unscreened_deaths"], high["unscreened_deaths"]);
  EXPECT_NEAR(low["life_days_gained"], high["life_days_gained"], 0.05);  // apart, the sd is 0.6
}

TEST(Prostate, IsWhatTheBenchmarkReplays) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 8; ++trial) {
    std::vector<double> thresholds(4);
    for (double& x : thresholds) x = std::clamp(random.uniform(-0.5, 7), 0.5, 6.0);
    EXPECT_NEAR(live("replayed_prostate", thresholds, {"simulator.men=300000"})["life_days_gained"],
                live("prostate", thresholds,
                     {"simulator.men=300000", "simulator.cohort=1"})["life_days_gained"],
                1e-3);
  }
}

TEST(Prostate, DrawsNormalsToSinglePrecision) {
  for (const float p : {0x1p-24F, 1e-5F, 0.001F, 0.002F, 0.1F, 0.5F, 0.77F, 0.9999F})
    EXPECT_NEAR(GetLane(prostate::normal_quantile(prostate::all(p))), normal_quantile(p), 1e-5)
        << p;
}

}  // namespace
}  // namespace winnow
