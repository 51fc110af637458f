// Models and input spaces that misbehave.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <set>

#include "numerics/statistics/statistics.hpp"
#include "support/adapters.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

const lab::Words methods_with_runs{
    "targets: {plain: [0.95, 1.05]}\nmethod: {name: history_matching, max_runs: 240, "
    "verification_points: 20, verification_replicates: 5}",
    "outputs: plain\nmethod: {name: emulation, max_runs: 60}",
    "outputs: plain\nmethod: {name: active_learning, max_runs: 60}",
    "outcome: plain > 0.5\nmethod: {name: outcome_sampling, max_runs: 400}"};

TEST(WrongValues, OneInASeriesIsNamedAlone) {
  lab::Lab lab;
  std::string table = "time,y,y_sd\n";
  for (int day = 1; day <= 12; ++day) {
    const double value = 20 * std::exp(0.15 * day);
    table += fmt::format("{},{},{}\n", day, day == 5 ? 10 * value : value, 0.05 * value);
  }
  lab.write("seen.csv", table);
  const Json summary = lab.run(R"yaml(
simulator:
  name: command
  deterministic: true
  run: [awk, 'BEGIN { print "time,y"; for (t = 1; t <= 12; t++) print t "," {start} * exp({rate} * t) }']
inputs: {rate: [0.05, 0.3], start: [5, 50]}
observations: seen.csv
method: {name: history_matching, max_runs: 400})yaml");
  EXPECT_EQ(summary["conflict"]["targets"], Json({"y[5]"}));
}

TEST(FailingRuns, AreNamedByTheirWordsAndNotByCodes) {
  lab::Lab lab;
  const Json summary = lab.run(R"(
simulator: {name: command, run: [sh, -c, 'test $0 != forest && echo y=$1', "{habitat}", "{x}"]}
inputs: {x: [0, 1], habitat: {values: [grass, wetland, forest]}}
targets: {y: [0.4, 0.6]}
method: {name: history_matching, max_waves: 2, verification_points: 0})");
  EXPECT_EQ(summary["failing_words"], Json::parse(R"({"habitat": ["forest"]})"));
  EXPECT_FALSE(summary["failing_inputs"].contains("habitat"));
}

TEST(FailingRuns, InOnePartAreRuledOutAndNamed) {
  lab::Lab lab;
  // The emulator alone would send every wave to x from 0.6 up.
  const Json summary = lab.run(
      "simulator: {name: awkward, throw_above: 0.7}\ntargets: {y: {min: 0.6}}\nmethod: "
      "history_matching");
  EXPECT_NEAR(summary["failing_share"], 0.3, 0.02);
  EXPECT_NEAR(summary["failing_inputs"]["x"][0], 0.7, 0.02);
  EXPECT_NEAR(summary["inputs"]["x"]["region"][1], 0.7, 0.01);
  EXPECT_GT(summary["match_rate"], 0.8);
  EXPECT_LT(summary["failed_runs"].get<double>() - 24,
            0.15 * summary["simulator_runs"].get<double>());
  lab.write("points.csv", "x\n0.65\n0.9\n");
  lab::shell(lab, "winnow predict out --inputs points.csv");
  const Matrix predicted =
      lab::read_columns(lab.path("stdout"), {"non_implausible", "failure_probability"});
  EXPECT_THAT(predicted.values(), testing::ElementsAre(1, testing::Lt(0.1), 0, testing::Gt(0.9)));
}

TEST(FailingRuns, AtRandomRuleNothingOut) {
  for (const std::string chance : {"0.1", "0.4", "0.7"}) {
    for (const std::string seed : {"1", "2", "3"}) {
      const Json summary = lab::Lab().run(
          "simulator: awkward\ntargets: {y: [0.3, 0.7]}\nmethod: {name: history_matching, tighten: "
          "false}",
          {"simulator.fail=" + chance, "seed=" + seed});
      EXPECT_GT(summary["volume"], 0.55) << chance << " " << seed;
    }
  }
}

TEST(FailingRuns, StopAStudyAtOnceUnlessSomePartWorks) {
  lab::Lab lab;
  const std::string experiment =
      "design: {name: grid, points: 500}\nmethod: {name: emulation, sensitivity: false}\n";
  EXPECT_THAT([&] { lab.run(experiment + "simulator: {name: awkward, nan_below: 2}"); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("output 'y' is NaN")));
  EXPECT_LT(Store(lab.path("out"), false).stages()[0].count(RunStatus::failed), 45);
  EXPECT_NEAR(lab.run(experiment + "simulator: {name: awkward, nan_below: 0.8}")["failing_share"],
              0.8, 0.01);
}

TEST(WildOutputs, AreEmulatedWithIntervalsThatHold) {
  lab::Lab lab;
  const Json summary = lab.run("simulator: wild\nmethod: emulation");
  const Matrix points = Matrix::copy_of(std::array{0.1, 0.1, 0.5, 0.9, 0.9, 0.5}.data(), 2, 3);
  const NamedTable predicted = lab.predict(points);
  for (const double value : predicted.values.values()) EXPECT_TRUE(std::isfinite(value));
  const auto means = [&](const std::string& output) {
    return lab::column(predicted, output + ".mean");
  };
  EXPECT_THAT(means("flat"), testing::Each(testing::DoubleNear(0.3, 1e-9)));
  EXPECT_THAT(means("sparse"),
              testing::ElementsAre(testing::DoubleNear(0, 1), testing::DoubleNear(40, 10)));
  EXPECT_THAT(means("heavy"),
              testing::ElementsAre(testing::DoubleNear(2, 0.5), testing::DoubleNear(18, 0.5)));
  EXPECT_THAT(means("vast"),
              testing::ElementsAre(testing::DoubleNear(10, 1), testing::DoubleNear(1e9, 1e8)));
  for (const auto& [name, output] : summary["validation"].items())
    EXPECT_GT(output["leave_one_out"]["coverage"], 0.9) << name;
}

TEST(WildOutputs, AreMatched) {
  // Each with the a + b that it pins, which the region must hold and stay near.
  for (const auto& [target, sum] : {std::pair{"sparse: [36, 44]", 1.8},
                                    {"heavy: [9.8, 10.2]", 1.0},
                                    {"vast: [90, 110]", 0.4},
                                    {"flat: [0.29, 0.31], plain: [0.99, 1.02]", 1.0}}) {
    SCOPED_TRACE(target);
    lab::Lab lab;
    const Json summary =
        lab.run(fmt::format("simulator: wild\ntargets: {{{}}}\nmethod: {{name: history_matching, "
                            "max_runs: 600, verification_points: 50}}",
                            target));
    EXPECT_EQ(summary["status"], "matched");
    const Matrix draws = lab::read_columns(lab.path("out/posterior.csv"), {"a", "b"});
    EXPECT_NEAR(mean_of(draws.column(0)) + mean_of(draws.column(1)), sum, 0.06);
    const Matrix truths = Matrix::copy_of(
        std::array{sum / 2, sum / 2, 0.5, sum / 2 - 0.08, sum / 2 + 0.08, 0.5}.data(), 2, 3);
    EXPECT_THAT(lab::column(lab.predict(truths), "non_implausible"), testing::Each(1));
  }
}

TEST(Inputs, MayBeSwitchesOrComeFromAList) {
  for (const std::string& method : methods_with_runs) {
    SCOPED_TRACE(method);
    lab::Lab lab;
    const Json summary = lab.run(
        "simulator: wild\ninputs: {a: [false, true], b: {values: [0.9, 0, 0.02]}}\n" + method);
    const auto seen = [&](const char* name) {
      const std::vector<double> values =
          lab::read_columns(lab.path("out/runs.csv"), {name}).values();
      return std::set(values.begin(), values.end());
    };
    EXPECT_EQ(seen("a"), (std::set{0.0, 1.0}));
    EXPECT_EQ(seen("b"), (std::set{0.0, 0.02, 0.9}));
    EXPECT_NEAR(summary.value("probability", 4.0 / 6), 4.0 / 6, 0.05);
  }
}

TEST(Inputs, MayBeFractionsThatSumToOne) {
  for (const std::string& method : methods_with_runs) {
    SCOPED_TRACE(method);
    lab::Lab lab;
    const Json summary = lab.run("simulator: wild\nconstraints: a + b + c = 1\n" + method);
    const Matrix runs = lab::read_columns(lab.path("out/runs.csv"), {"a", "b", "c"});
    EXPECT_GE(quantile_of(runs.values(), 0), 0);
    for (std::size_t i = 0; i < runs.rows(); ++i) ASSERT_NEAR(3 * mean_of(runs.row(i)), 1, 1e-12);
    // On the simplex, P(a + b > 0.495) is 1 − 0.495².
    EXPECT_NEAR(summary.value("probability", 0.755), 0.755, 0.04);
  }
}

TEST(Inputs, MayMeetSeveralEquationsAndWholeNumberOnes) {
  lab::Lab lab;
  lab.run(
      "inputs: {a: [0, 1], b: [0, 1], c: [0, 1], n: {range: [0, 9], type: integer}, m: {range: [0, "
      "9], type: integer}}\n"
      "constraints: [a + b + c == 1, 2 * a == b, n + 2 * m == 10]\ndesign: {points: 30}\nmethod: "
      "design");
  const Matrix points = lab::read_columns(lab.path("out/design.csv"), {"a", "b", "c", "n", "m"});
  ASSERT_EQ(points.rows(), 30);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    EXPECT_NEAR(points(i, 2), 1 - 3 * points(i, 0), 1e-12);
    EXPECT_NEAR(points(i, 1), 2 * points(i, 0), 1e-12);
    EXPECT_EQ(points(i, 3) + 2 * points(i, 4), 10);
    EXPECT_EQ(points(i, 4), std::round(points(i, 4)));
  }
}

TEST(ImpossibleStudies, AreRefusedWithAReason) {
  for (const std::string& method : methods_with_runs) {
    for (const auto& [change, cause] : {std::pair{"constraints=a + b > 3", "constraints"},
                                        {"constraints=[a < b, b < a]", "constraints"},
                                        {"constraints=a + b + c == 5", "constraints"},
                                        {"inputs={a: 0.5, b: 0.5, c: [1, 1]}", "vary"},
                                        {"method.max_runs=2", "max_runs"}}) {
      const std::string override = change;
      EXPECT_THAT([&] { lab::Lab().run("simulator: wild\n" + method, {override}); },
                  testing::ThrowsMessage<InputError>(HasSubstr(cause)))
          << method << "\n"
          << change;
    }
  }
}

}  // namespace
}  // namespace winnow
