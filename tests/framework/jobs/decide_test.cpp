#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "jobs.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/adapters.hpp"
#include "support/decision_trials.hpp"
#include "support/line_model.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;

class KnownDecision : public testing::TestWithParam<std::string> {};

// Over eight seeds, the mean of the standardised errors has an sd of 0.35, and their mean square
// one of 0.5.
TEST_P(KnownDecision, LiesWithinItsStatedErrors) {
  constexpr std::size_t seeds = 8;
  std::map<std::string, std::vector<double>> scores;
  for (std::size_t seed = 1; seed <= seeds; ++seed) {
    for (const auto& [name, truth, estimate, se] : lab::decision_trial(GetParam(), seed)) {
      scores[name].push_back((estimate - truth) / (se + 1e-3));
      EXPECT_LT(se, 0.2) << name;
    }
  }
  EXPECT_FALSE(scores.empty());
  for (const auto& [name, own] : scores) {
    EXPECT_LT(std::abs(mean_of(own)), 1.6) << name;
    EXPECT_LT(variance_of(own), 4.5) << name;
  }
}

INSTANTIATE_TEST_SUITE_P(All, KnownDecision, testing::ValuesIn(lab::decision_cases()),
                         [](const auto& info) { return info.param; });

TEST(Decision, ASearchComesCloseToALimitThatBinds) {
  for (const std::string name : {"limit", "noisy_limit"}) {
    // The truth of the second estimate is the lever that was chosen.
    EXPECT_NEAR(lab::decision_trial(name, 1).at(1).truth, 0.59, 0.05) << name;
  }
}

TEST(Decision, ChanceAloneIsWorthNothingToKnow) {
  const lab::Lab lab;
  // One run at each draw would put it at 5.6.
  const Json found = lab::decide(lab, "options: {usual: {}, new: {treat: 1e-6}}\nmaximise: benefit",
                                 "simulator: {name: treatment, noise: 10}");
  EXPECT_LT(found["evpi"], 1);
  EXPECT_THAT(lab::warnings_in(found), Contains(HasSubstr("chance hides")));
}

TEST(Decision, CostsAndEffectsGetTheirDominanceIcersAndCurves) {
  const lab::Lab lab;
  // (effect, cost): (0, 0), (1, 30), (2, 40), (3, 120) and (2.5, 200). The effects are uncertain by
  // a factor.
  const Json found = lab::decide(lab, R"(
options: {a: {}, b: {treat: 1}, c: {treat: 2}, d: {treat: 3}, e: {treat: 2.5}}
inputs: {price: 10, factor: [0.5, 1.5]}
derived: {units: 3 * (treat == 1) + 4 * (treat == 2) + 12 * (treat == 3) + 20 * (treat == 2.5)}
cost: price * units
effect: treat * factor
willingness_to_pay: [30, 80]
max_runs: 10000)",
                                 "simulator: treatment");
  EXPECT_EQ(found["best"], "c");
  std::vector<std::string> statuses;
  for (const Json& option : found["options"]) statuses.push_back(option["status"]);
  EXPECT_THAT(statuses, testing::ElementsAre("efficient", "extendedly_dominated", "efficient",
                                             "efficient", "dominated"));
  EXPECT_NEAR(found["options"][2]["icer"], 20, 0.7);
  EXPECT_NEAR(found["options"][3]["icer"], 80, 2.8);
  // 'a' is best if the factor is below 2/3, which loses 60 × (1/6)² / 2.
  EXPECT_NEAR(found["options"][0]["chance_best"], 1.0 / 6, 0.04);
  EXPECT_NEAR(found["evpi"], 5.0 / 6, 0.25);
  EXPECT_NEAR(found["evppi"]["factor"], found["evpi"], 0.02);
  EXPECT_LT(found["evppi"]["x1"], 0.02);
  const Matrix curves = lab::read_columns(lab.path("out/decision_acceptability.csv"),
                                          {"willingness_to_pay", "chance_best"});
  const std::vector<std::size_t> at_80 =
      indices_where(curves.rows(), [&](std::size_t i) { return curves(i, 0) == 80; });
  EXPECT_THAT(curves.select(at_80).column(1),
              testing::Pointwise(testing::DoubleNear(0.06), {0.0, 0.0, 0.5, 0.5, 0.0}));
}

TEST(Decision, LimitsRuleOutOptions) {
  const lab::Lab lab;
  const std::string options =
      "options: {a: {}, b: {treat: 1}, c: {treat: 2}}\nmaximise: treat\nmax_runs: "
      "1500\nsubject_to: ";
  const Json found =
      lab::decide(lab, options + "['chance(treat * x1 > 0.8) <= 0.2']", "simulator: treatment");
  EXPECT_EQ(found["best"], "b");
  EXPECT_NEAR(found["subject_to"][0]["value"], 0.1, 0.06);
  const Json none = lab::decide(lab, options + "['mean(treat) >= 3']");
  EXPECT_TRUE(none["best"].is_null());
  EXPECT_THAT(lab::warnings_in(none), Contains(HasSubstr("No option meets")));
}

TEST(Decision, TheExperimentsFormulasSeeALeverAndNotTheOptionsUsualValue) {
  const lab::Lab lab;
  const Json found = lab::decide(lab, "levers: {treat: [0, 1]}\nminimise: miss\nmax_runs: 60",
                                 "simulator: treatment\nderived: {miss: (treat - 0.7)^2}");
  EXPECT_NEAR(found["best"]["treat"], 0.7, 0.02);
}

TEST(Decision, AnEventThatNoRunShowedIsNotRuledOut) {
  const lab::Lab lab;
  const Json found = lab::decide(
      lab, "options: {a: {}}\nmaximise: x1\nsubject_to: ['chance(x1 > 2) <= 0.001']\nmax_runs: 100",
      "simulator: treatment");
  EXPECT_THAT(lab::warnings_in(found), Contains(HasSubstr("cannot tell whether")));
}

TEST(Decision, ASearchBeatsRandomSearchWithTenTimesTheRuns) {
  constexpr std::size_t ridge = 7;
  double own = 0, rival = 0;
  for (std::size_t seed = 1; seed <= 3; ++seed) own += lab::regret_of_search(ridge, 200, seed) / 3;
  for (std::size_t seed = 1; seed <= 50; ++seed)
    rival += lab::regret_of_random_search(ridge, 2000, 10, seed) / 50;
  EXPECT_LT(own, rival);
}

TEST(Decision, NoiseThatSettingsShareDoesNotBlurASearch) {
  const lab::Lab lab;
  const Json found = lab::decide(
      lab, "levers: {treat: [0, 1]}\nmaximise: 1000 * x1 - (treat - 0.3)^2\nmax_runs: 100",
      "simulator: treatment");
  EXPECT_NEAR(found["best"]["treat"], 0.3, 0.02);
}

// The best lever is x1 / 2, so knowing x1 is worth the variance of that.
TEST(Decision, ASearchValuesInformation) {
  const lab::Lab lab;
  const Json found =
      lab::decide(lab, "levers: {treat: [-1, 1]}\nminimise: (treat - x1 / 2)^2\nmax_runs: 300",
                  "simulator: treatment");
  EXPECT_NEAR(found["evpi"], 1.0 / 12, 0.015);
  EXPECT_NEAR(found["evppi"]["x1"], 1.0 / 12, 0.015);
  EXPECT_LT(found["evppi"]["x2"], 0.005);
}

// The best lever is 0.5 unless x1 + 1 is below that, so knowing x1 is worth 0.5³ / 6.
TEST(Decision, UnderNoiseASearchsValueOfInformationIsWithinItsErrorOrWarned) {
  constexpr double truth = 0.125 / 6;
  std::vector<double> values;
  while (values.size() < 4) {
    const Json found = lab::decide(
        lab::Lab(),
        "levers: {treat: [-2, 0.5]}\nmaximise: benefit - 3 * x2 - treat * (0.3 + x1 + x2 / 2) - "
        "(treat - x1 - 1)^2",
        fmt::format("simulator: {{name: treatment, noise: 0.5}}\nseed: {}", values.size() + 1));
    if (std::abs(values.emplace_back(found["evpi"]) - truth) >
        truth / 2 + 3 * found["evpi_se"].get<double>()) {
      EXPECT_THAT(lab::warnings_in(found),
                  Contains(HasSubstr("could put the value of information out")));
    }
  }
  // The warning puts the error at 0.033.
  EXPECT_GT(mean_of(values), truth / 3);
  EXPECT_LT(mean_of(values), truth + 0.033);
}

TEST(Decision, ASearchKeepsToAChanceAndSaysWhenNothingCan) {
  const lab::Lab lab;
  const std::string search =
      "levers: {treat: [0, 2]}\nmaximise: treat\nmax_runs: 500\nsubject_to: ";
  // The chance is (1 − 0.5 / treat) / 2, which is a quarter at 1.
  const Json found =
      lab::decide(lab, search + "['chance(treat * x1 > 0.5) <= 0.25']", "simulator: treatment");
  EXPECT_NEAR((1 - 0.5 / found["best"]["treat"].get<double>()) / 2, 0.22, 0.13);
  const Json none = lab::decide(lab, search + "['mean(treat + x1) >= 5']");
  EXPECT_FALSE(none["subject_to"][0]["met"]);
  EXPECT_THAT(none["recommendation"].get<std::string>(), HasSubstr("no levers that meet"));
}

// With a second lever that only wastes, the front is where that is 0.
TEST(Decision, TwoObjectivesGetTheirFront) {
  const lab::Lab lab;
  const Json found = lab::decide(lab,
                                 "levers: {treat: [0, 1], x3: [0, 1]}\nmaximise: treat + x1 / "
                                 "10\nminimise: treat^2 + x3\nmax_runs: 300",
                                 "simulator: treatment");
  EXPECT_TRUE(found["best"].is_null());
  std::vector<double> places;
  for (const Json& point : found["front"]) {
    EXPECT_LT(point["levers"]["x3"], 0.03);
    places.push_back(point["levers"]["treat"]);
  }
  EXPECT_GE(places.size(), 7);
  EXPECT_LT(std::ranges::min(places), 0.1);
  EXPECT_GT(std::ranges::max(places), 0.9);
}

TEST(Decision, TheProstateCaseSpendsItsBiopsiesAndKeepsItsOrder) {
  const lab::Lab lab;
  const Json found =
      lab::decide(lab, lab::read_file(lab::source_path("configs/decisions/prostate.yaml")),
                  "configs/prostate_screening.yaml", {"simulator.men=200000"});
  EXPECT_TRUE(found["subject_to"][0]["met"]);
  EXPECT_GT(found["subject_to"][0]["value"], 90);
  EXPECT_TRUE(
      std::ranges::is_sorted(std::vector<double>(found["best"].begin(), found["best"].end())));
  EXPECT_EQ(found["evpi"], 0);
}

TEST(Decision, TheHivCaseRunsAndTreatmentCostsMore) {
  const lab::Lab lab;
  const Json found = lab::decide(
      lab, lab::read_file(lab::source_path("configs/decisions/mukwano.yaml")) + "max_runs: 90",
      "simulator: {name: mukwano, initial_people: 400}\ninputs: {atp: [0.01, 0.05]}");
  EXPECT_GT(found["options"][2]["cost"], found["options"][0]["cost"]);
  EXPECT_TRUE(found["evppi_groups"].contains("prices"));
}

TEST(Decision, UsesAProjectionsRunsAndTheFitsWarningsAndGoesWithTheFit) {
  lab::Lab lab;
  const lab::LineModel model(lab);
  lab.run(lab::LineModel::study + std::string("audit: false\nderived: {averted: 100 * (1 - sum(y) "
                                              "/ baseline(sum(y)))}\ndays_per_step: 7"));
  const std::string options = "{usual: {}, flat: {constants: {b: 0}}}";
  jobs::project({.folder = lab.path("out"),
                 .draws = 100,
                 .scenarios = lab.write("s.yaml", options),
                 .with_report = false},
                lab.workers());
  model.take_calls();
  const std::string decision =
      "options: " + options +
      "\nmaximise: averted - price * (b == 0)\ninputs: {price: [0, 20]}\nmax_runs: 250";
  const Json found = lab::decide(lab, decision);
  EXPECT_EQ(model.take_calls(), 50);
  EXPECT_NEAR(found["expected"], 100 * 10.0 / 26 - 10, 3);
  EXPECT_THAT(lab::warnings_in(found),
              Contains(testing::AllOf(HasSubstr("Of the fit"), HasSubstr("days_per_step"))));
  EXPECT_EQ(lab::decide(lab, decision), found);
  EXPECT_EQ(model.take_calls(), 0);
  lab.run(lab::LineModel::study, {"targets.z={value: 8, sd: 0.2}", "method.max_runs=600"});
  EXPECT_FALSE(exists(lab.path("out/decision.json")));
}

// y[4] = a + 4 b, where a has an sd of 0.25 and the noise one of 0.3.
TEST(Projection, AnInputAddedAfterTheFitWidensItsBandsAndIsADriver) {
  lab::Lab lab;
  const lab::LineModel model(lab);
  lab.run(lab::LineModel::study, {"derived={end: 'y[4]'}"});
  jobs::project(
      {.folder = lab.path("out"),
       .scenarios = lab.write(
           "s.yaml",
           "scenarios: {usual: {}}\ninputs: {b: {prior: {name: normal, mean: 1, sd: 0.5}}}"),
       .with_report = false},
      lab.workers());
  EXPECT_NEAR(variance_of(lab::read_columns(lab.path("out/projection_runs.csv"), {"end"}).values()),
              4.15, 1.2);
  EXPECT_THAT(lab::read_file(lab.path("out/projection_drivers.csv")), HasSubstr(",b,0.9"));
}

TEST(Decision, IsTheSameOnAnyThreadsOrRanksAndAfterAStop) {
  lab::Lab lab;
  const std::string experiment = "simulator: {name: treatment, noise: 0.5}";
  const std::string decision = "levers: {treat: [0, 1]}\nmaximise: benefit - treat^2\nmax_runs: 80";
  lab::decide(lab, decision, experiment);
  const std::string command = "winnow decide study.yaml decision.yaml --quiet --out ";
  ASSERT_EQ(lab::shell(lab, lab::mpirun(3) + command + "ranks && " + command +
                                "alone --threads 1 --isolate")
                .status,
            0);
  lab.interrupt_after(40);
  EXPECT_THROW(lab::decide(lab, decision, experiment, {}, "stopped"), Cancelled);
  ASSERT_EQ(lab::shell(lab, command + "stopped").status, 0);
  for (const std::string other : {"ranks", "alone", "stopped"}) {
    for (const std::string file : {"/decision.json", "/decision_runs.csv"})
      EXPECT_EQ(lab::read_file(lab.path(other + file)), lab::read_file(lab.path("out" + file)))
          << other;
  }
}

TEST(Decision, MistakesAreRefusedWithTheirLine) {
  const lab::Lab lab;
  for (const auto& [decision, words] : std::vector<std::pair<std::string, std::string>>{
           {"maximise: benefit\nlevers: {tret: [0, 1]}", "treat"},
           {"options: {a: {}}\nmaximise: benfit", "benefit"},
           {"options: {a: {}}\nsubject_to: [benefit > 1]\nmaximise: benefit", "mean(cost)"},
           {"options: {a: {}}\nsubject_to: ['chance(benefit > 1) < 10']\nmaximise: benefit",
            "from 0 to 1"},
           {"options: {a: {}}\ninputs: {x1: [0, 1]}\nmaximise: benefit", "from the fit already"},
           {"inputs: {noise: [0, 1]}\noptions: {a: {noise: 2}}\nmaximise: benefit", "also under"},
           {"options: {a: {}}\ninputs: {benefit: [0, 1]}\nmaximise: benefit", "an output too"},
           {"options: {a: {}}\ninputs: {z: {prior: {name: normal, mean: x1, sd: 1}}}\nmaximise: z",
            "fitted input"},
           {"options: {a: {}}\ngroups: {g: [x9]}\nmaximise: benefit", "x9"},
           {"options: {a: {}}\nmax_runs: 5\nmaximise: benefit", "Raise 'max_runs'"},
           {"levers: {treat: [0, 1]}\nmaximise: benefit - baseline(benefit)", "a search has none"},
           {"levers: {treat: [0, 1]}\nmaximise: benefit - baseline (benefit)", "a search has none"},
           {"options: {a: {}}\nmaximize_: benefit", "unknown key"}})
    EXPECT_THAT(([&, &decision = decision] { lab::decide(lab, decision, "simulator: treatment"); }),
                testing::ThrowsMessage<InputError>(
                    testing::AllOf(HasSubstr("decision.yaml:2"), HasSubstr(words))));
  EXPECT_THAT(
      [&] {
        lab::decide(lab, "options: {a: {}}\nmaximise: benefit",
                    "simulator: treatment\ntargets: {benefit: [0, 1]}");
      },
      testing::ThrowsMessage<InputError>(HasSubstr("has data")));
}

}  // namespace
}  // namespace winnow
