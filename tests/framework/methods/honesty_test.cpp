#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "methods/history_matching/conclusion/posterior_doubts.hpp"
#include "numerics/outputs/output_support.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/gauntlet.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

TEST(Gauntlet, GivesNoAbsurdMeanAndFewFalseVerdictsOnSomeAwkwardOutputs) {
  std::vector<double> right_verdicts;
  int far_wrong = 0;
  for (const char* name : {"noisy step", "percolation", "rare counts", "counts in a corner",
                           "skewed noise", "two modes", "one wild run", "heavy tails"}) {
    const auto& output =
        *std::ranges::find(lab::awkward_outputs(), name, &lab::AwkwardOutput::name);
    std::vector<double> coverages;
    for (std::uint64_t seed = 101; seed <= 125; ++seed) {
      const lab::GauntletResult result = lab::try_awkward(output, seed);
      EXPECT_LE(result.stray, 1 + 1e-9) << name;
      EXPECT_TRUE(result.verdict == "good" || result.warned) << name;
      far_wrong += result.verdict == "good" && result.explained <= 0.8 ? 1 : 0;
      right_verdicts.push_back(result.verdict != "good" || result.explained > 0.9 ? 1 : 0);
      coverages.push_back(result.coverage);
    }
    EXPECT_GT(mean_of(coverages), 0.9) << name;
  }
  // At a step or a threshold, about one study in 17 is called good though it explains under 90%.
  EXPECT_GT(mean_of(right_verdicts), 0.95);
  EXPECT_LE(far_wrong, 3);
}

TEST(Gauntlet, HoldsTheTrueInputAndKnowsItsMatchRate) {
  std::vector<double> gaps;
  int truths_lost = 0;
  for (std::uint64_t seed = 101; seed <= 108; ++seed) {
    const lab::MatchingGauntletResult result =
        lab::try_matching_family(lab::matching_families()[0], seed);
    truths_lost += result.holds_truth ? 0 : 1;
    EXPECT_LE(result.runs, 1000);
    gaps.insert(gaps.end(), {std::abs(result.forecast - result.measured),
                             std::abs(result.checked - result.measured)});
  }
  // The data have errors, so even the exact region sometimes misses the input that made them.
  EXPECT_LE(truths_lost, 1);
  EXPECT_LT(mean_of(gaps), 0.05);
}

TEST(Support, LetsNoVarianceMoveAMean) {
  const OutputSupport support = OutputSupport::of({0.5, 3.1, 40.2}, false);
  for (const Scale& scale : {Scale{Scale::log}, Scale{Scale::sqrt}, Scale{Scale::logit, 0, 50}}) {
    EXPECT_EQ(support.belief(scale, 1, 30, 0.1).mean, support.belief(scale, 1, 0, 0.1).mean);
    EXPECT_LE(support.belief(scale, 30, 30, 0.1).mean, 80);
  }
}

TEST(Agreement, OfZerosOrSmallCountsProvesNothing) {
  const auto telling = [](const std::vector<double>& values) {
    Runs runs;
    for (std::size_t run = 0; run < 2 * values.size(); ++run) {
      runs.inputs.add_row(std::array{static_cast<double>(run % values.size())});
      runs.outputs.add_row(std::array{values[run % values.size()]});
    }
    return agreement_is_telling(Sites(runs.inputs), runs.outputs, 0);
  };
  EXPECT_FALSE(telling(std::vector<double>(50)));
  EXPECT_FALSE(telling({0, 1, 2, 0}));
  EXPECT_TRUE(telling({0.31, 1.7, 2.2}));
  EXPECT_TRUE(telling({310, 170, 220}));
}

class Honesty : public testing::Test {
 protected:
  /// `row` is awk, given the inputs a and b, with rand() seeded for the run.
  std::string program(const std::string& header, const std::string& row) {
    lab.write(
        "model.awk",
        fmt::format(
            R"(BEGIN {{ FS = OFS = ","; print "{}" }} NR > 1 {{ a = $1; b = $2; srand($3 % 1000000); rand(); {} }})",
            header, row));
    return "simulator: {name: command, batch: 1000, run: [awk, -f, model.awk, "
           "'{inputs.csv}']}\ninputs: {a: [0, 1], b: [0, 1]}\n";
  }
  static std::vector<std::string> warnings(const Json& summary) { return summary.at("warnings"); }

  lab::Lab lab;
};

TEST_F(Honesty, PredictsASweepAtItsOwnPoints) {
  const std::vector<std::array<double, 2>> levels{
      {0.5, 0.1}, {0.55, 0.1}, {0.7, 0.1},   {1.1, 0.2},     {2.5, 0.5},
      {65, 15},   {98, 0.2},   {99.8, 0.02}, {99.98, 0.005}, {100, 0}};
  std::vector<double> foot_sds;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const std::string out = std::to_string(seed);
    Random random(lab::shifted(seed));
    std::string table = "density,burned\n";
    for (std::size_t run = 0; run < 300; ++run)
      table +=
          fmt::format("{},{}\n", run / 30,
                      std::min(100.0, random.normal(levels[run / 30][0], levels[run / 30][1])));
    lab.write("runs.csv", table);
    const Json summary = lab.run("data: runs.csv\noutputs: [burned]\nmethod: emulation", {}, out);
    EXPECT_LT(summary["validation"]["burned"]["leave_one_out"]["rmse"], 25) << "seed " << seed;
    for (const std::size_t level : {0, 4, 6, 8, 9}) {
      const NamedTable predicted = lab.predict(Matrix(1, 1, static_cast<double>(level)), out);
      EXPECT_NEAR(lab::column(predicted, "burned.mean")[0], levels[level][0], 0.5)
          << "seed " << seed << ", level " << level;
    }
    foot_sds.push_back(lab::column(lab.predict(Matrix(1, 1, 4.0), out), "burned.noise_sd")[0]);
  }
  // The foot of the step must not take on the noise of its neighbour.
  EXPECT_NEAR(mean_of(foot_sds), levels[4][1], 0.3);
}

TEST_F(Honesty, FindsTheMeanAndTheNoiseOfARareCount) {
  const std::string study =
      program("deaths", "d = 0; for (k = 0; k < 20; k++) d += rand() < a * a / 100; print d") +
      "outputs: [deaths]\nmethod: {name: emulation, sensitivity: false}";
  std::vector<double> means;
  for (int seed = 1; seed <= 6; ++seed) {
    const std::string out = std::to_string(seed);
    EXPECT_EQ(lab.run(study, {"seed=" + out}, out)["simulator_runs"], 300);
    const NamedTable predicted = lab.predict(Matrix(1, 2, 0.9), out);
    means.push_back(lab::column(predicted, "deaths.mean")[0]);
    EXPECT_NEAR(means.back(), 0.162, 0.14);
    EXPECT_NEAR(lab::column(predicted, "deaths.noise_sd")[0], 0.4, 0.25);
  }
  EXPECT_NEAR(mean_of(means), 0.162, 0.06);
}

TEST_F(Honesty, SaysThatAModelIgnoresItsSeed) {
  const std::string study =
      program("y", "print a + 0.3") + "outputs: [y]\nmethod: {name: emulation, max_runs: 40}";
  EXPECT_THAT(warnings(lab.run(study)), Contains(HasSubstr("ignores its seed")));
  EXPECT_THAT(warnings(lab.run(study, {"simulator.deterministic=true"}, "declared")),
              testing::IsEmpty());
}

TEST_F(Honesty, LetsAFewValuesRuleOutNothingFarFromThem) {
  for (const int known : {2, 8}) {
    Random random(lab::shifted(1));
    std::string table = "a,b,y,z\n";
    for (int run = 0; run < 30; ++run) {
      const double a = run < known ? random.uniform(0.1, 0.15) : random.uniform();
      const double b = random.uniform();
      table += fmt::format("{},{},{},{}\n", a, b, a + b,
                           run < known ? std::min(2.5, 100 * a * a) : std::nan(""));
    }
    lab.write("runs.csv", table);
    const std::string out = std::to_string(known);
    const Json summary = lab.run(
        "data: runs.csv\ninputs: {a: [0, 1], b: [0, 1]}\ntargets: {y: [1.1, 1.3], z: [48, "
        "50]}\nmethod: history_matching",
        {}, out);
    EXPECT_THAT(warnings(summary),
                Contains(HasSubstr(fmt::format("z in {} of 30 runs", 30 - known))));
    EXPECT_EQ(lab::column(lab.predict(Matrix::copy_of(std::array{0.7, 0.5}.data(), 1, 2), out),
                          "non_implausible")[0],
              1);
  }
}

TEST_F(Honesty, CallsAConstantConstantAndNamesTheLineOfAnInfiniteInput) {
  std::string table = "a,k,z\n";
  for (int run = 0; run < 30; ++run)
    table += fmt::format("{},{},0\n", run, 192.53 + run % 3 * 3e-14);
  lab.write("runs.csv", table);
  const std::string study = "data: runs.csv\ninputs: [a]\noutputs: [k, z]\nmethod: emulation";
  const Json summary = lab.run(study);
  EXPECT_EQ(summary["validation"]["k"]["verdict"], "constant");
  EXPECT_EQ(summary["validation"]["z"]["verdict"], "constant");
  EXPECT_THAT(warnings(summary), testing::IsEmpty());
  lab.write("runs.csv", table + "inf,1,1\n");
  EXPECT_THAT([&] { lab.run(study); },
              testing::ThrowsMessage<InputError>(HasSubstr("runs.csv:32: input 'a' is 'inf'")));
}

TEST_F(Honesty, WarnsOfALaxCutoffAndNamesNoLimitThatWasNotHit) {
  const Json summary = lab.run(program("y", "print a + b + 0.03 * rand()") +
                               "targets: {y: {value: 3, sd: 0.04}}\nmethod: {name: "
                               "history_matching, max_runs: 400, cutoff: 30}");
  EXPECT_EQ(summary["status"], "no_match");
  EXPECT_THAT(warnings(summary), AllOf(Contains(HasSubstr("cutoff of 30")),
                                       Contains(HasSubstr("y, which is out of reach")),
                                       Not(Contains(HasSubstr("Raise")))));
}

TEST_F(Honesty, DeniesAMatchOnlyOnTheWordOfSureEmulators) {
  const std::string goal =
      "targets: {y: {value: 9, sd: 0.01}}\nmethod: {name: history_matching, max_waves: 1}";
  // A well that reaches the target, and that no run of the first wave falls into.
  const Json rough = lab.run(
      program("y", "print sin(60 * a * b) + 10 * exp(-2e4 * ((a - 0.4)^2 + (b - 0.6)^2))") + goal);
  EXPECT_EQ(rough["volume"], 0);
  EXPECT_EQ(rough["status"], "budget_spent");
  EXPECT_THAT(warnings(rough), Contains(AllOf(HasSubstr("may still exist"), HasSubstr("Raise"))));
  EXPECT_THAT(lab.answer().findings, Not(Contains(HasSubstr("No inputs"))));

  remove_all(lab.path("out"));
  const Json plane = lab.run(program("y", "print a + b") + goal);
  EXPECT_EQ(plane["status"], "no_match");
  EXPECT_THAT(warnings(plane), Not(Contains(HasSubstr("may still exist"))));
  EXPECT_THAT(lab.answer().findings,
              Contains(HasSubstr("No inputs in these ranges match all of the targets. The target "
                                 "y is out of reach.")));
}

TEST_F(Honesty, DoubtsANearestMissThatNoRunHasTested) {
  // The far corner misses by 4 sds, and every run by far more.
  const Json summary =
      lab.run(program("y", "print a + b") +
              "targets: {y: {value: 2.004, sd: 0.001}}\nmethod: {name: history_matching, overrule: "
              "false}");
  EXPECT_THAT(warnings(summary), Contains(HasSubstr("no run has tested")));
  EXPECT_THAT(lab.answer().findings, Not(Contains(HasSubstr("No inputs"))));
}

TEST_F(Honesty, SaysThatSingleRunsOfARoughOutputMayHideNoise) {
  std::string table = "a,y\n";
  for (int run = 0; run < 40; ++run)
    table += fmt::format("{},{}\n", run,
                         std::sin(0.02 * run * run) + (run < 20 ? 0 : 3) * (run % 8 < 4));
  lab.write("runs.csv", table);
  const Json summary = lab.run("data: runs.csv\ninputs: [a]\noutputs: [y]\nmethod: emulation");
  ASSERT_EQ(summary["outputs"]["y"]["noise"], "none");
  EXPECT_THAT(warnings(summary), Contains(HasSubstr("No repeated runs show whether it has noise")));
}

TEST(PosteriorOfARegion, IsDoubtedIfMostOfItLiesOutside) {
  for (const double share : {0.01, 0.9}) {
    history_matching::MatchingResult result;
    result.status = history_matching::MatchStatus::matched;
    result.stop_reason = history_matching::MatchStop::goal;
    result.fit = FitAgreement{true, {}};
    history_matching::FinalRegion& region = result.region.emplace();
    region.posterior.doubts.emplace();
    region.posterior_in_region = share;
    settle_reliability(result, {});
    EXPECT_EQ(region.posterior.reliable, share > 0.5);
  }
}

TEST_F(Honesty, KeepsEveryRunWithinTheBudgetAndReportsNoGoalThatWasNotMet) {
  const std::string study =
      program("y,z", "print a + b + 0.07 * rand(), a * b + 0.07 * rand()") +
      "targets: {y: {value: 1, sd: 0.02}, z: {value: 0.2, sd: 0.02}}\nmethod: history_matching";
  for (const int budget : {25, 60, 150, 300, 600}) {
    // Each goes on from the last.
    const Json summary = lab.run(study, {fmt::format("method.max_runs={}", budget)});
    const int checked = summary["verification_runs"];
    const int all = checked + summary["simulator_runs"].get<int>();
    EXPECT_LE(all, budget);
    EXPECT_LE(5 * checked, budget);
    EXPECT_TRUE(summary["stop_reason"] != "goal" || summary["match_rate"] >= 0.9) << budget;
    if (checked > 0) {
      EXPECT_THAT(lab.answer().findings, Contains(HasSubstr(fmt::format("{} runs in all", all))));
    }
  }
  EXPECT_EQ(lab.run(study, {"method.max_runs=60", "method.verification_points=10"},
                    "apart")["verification_runs"],
            300);
}

TEST_F(Honesty, MeasuresTheMatchesThatTrimmingLoses) {
  // A plane cannot follow the ripple, so points near the region's edges may match or not.
  lab.write("model.awk",
            R"awk(BEGIN { FS = ","; print "y" } NR > 1 { print $1 + 0.06 * sin(200 * $2) })awk");
  const Json summary = lab.run(
      "simulator: {name: command, batch: 1000, deterministic: true, run: [awk, -f, model.awk, "
      "'{inputs.csv}']}\n"
      "inputs: {a: [0, 1], b: [0, 1]}\ntargets: {y: {value: 0.5, sd: 0.04}}\n"
      "emulator: {name: regression, degree: 1}\n"
      "method: {name: history_matching, max_runs: 300, verification_points: 1600}");
  const auto matching_volume = [&](const char* file, const char* volume) {
    const Matrix draws = lab::read_columns(lab.path("out") / file, {"a", "b"});
    std::vector<double> matches;
    for (std::size_t i = 0; i < draws.rows(); ++i)
      matches.push_back(
          std::abs(draws(i, 0) + 0.06 * std::sin(200 * draws(i, 1)) - 0.5) <= 0.12 ? 1 : 0);
    return mean_of(matches) * summary.at(volume).get<double>();
  };
  const double all = matching_volume("untrimmed.csv", "volume_before_tightening");
  const Json& cost = summary.at("trimming");
  EXPECT_NEAR(cost.at("matches_lost"), 1 - matching_volume("non_implausible.csv", "volume") / all,
              0.1);
  EXPECT_NEAR(cost.at("untrimmed_match_rate"),
              all / summary.at("volume_before_tightening").get<double>(), 0.06);
  EXPECT_EQ(summary.at("verification_points"), 1600);
  EXPECT_THAT(lab.answer().findings, Contains(HasSubstr("trimming lost")));
}

TEST_F(Honesty, TellsHowMuchOfARegionMatchesOnlyByScatter) {
  // Where b is above a half the mean is 4 sds off, and the runs scatter by 3.
  const std::string row = "print b < 0.5 ? 0.1 * (rand() - 0.5) : 0.4 + rand() - 0.5";
  const std::string rest =
      "targets: {y: {value: 0, sd: 0.1}}\nmethod: {name: history_matching, max_runs: 400, "
      "overrule: false, tighten: false, modes: false}";
  std::vector<double> shares;
  for (int seed = 1; seed <= 5; ++seed) {
    const std::string setting = fmt::format("seed={}", seed);
    shares.push_back(lab.run(program("y", row) + rest, {setting}, setting)["scatter_share"]);
  }
  EXPECT_NEAR(mean_of(shares), 0.4, 0.2);
  EXPECT_EQ(
      lab.run(program("y", "print a * (1 + 0.1 * rand())") + rest, {}, "calm")["scatter_share"], 0);
}

TEST_F(Honesty, CountsTheSharedNoiseOfACumulativeSeriesOnce) {
  // 8 steps of 2 a with an sd of 0.2. Only the last total matters: a is N(0.5, 0.0354²).
  const std::string row =
      R"awk(y = 0; for (t = 1; t <= 8; t++) { y += 2 * a + 0.2 * sqrt(-2 * log(1 - rand())) * cos(6.2832 * rand()); printf "%s%s", y, t < 8 ? "," : "\n" })awk";
  const std::string study =
      program("y[1],y[2],y[3],y[4],y[5],y[6],y[7],y[8]", row) +
      "observations: {file: seen.csv, sd: 0}\nmethod: {name: history_matching, max_runs: 500}";
  lab.write("seen.csv", "time,y\n1,1.2\n2,2.3\n3,3.1\n4,4.3\n5,5.1\n6,6.3\n7,7.1\n8,8\n");
  EXPECT_THAT(warnings(lab.run(study, {"method.likelihood=independent"}, "apart")),
              Contains(HasSubstr("share their noise")));
  // The papers' validation learns no correlations, so the runs themselves must show them.
  const Json papers =
      lab.run(study, {"method.likelihood=independent", "method.validation_points=20"}, "papers");
  EXPECT_THAT(papers["posterior"]["doubts"].dump(), HasSubstr("goes with that in other targets"));
  lab.run(study);
  const std::vector<double> draws =
      lab::read_columns(lab.path("out/posterior.csv"), {"a"}).values();
  EXPECT_NEAR(mean_of(draws), 0.5, 0.5 * 0.0354);
  EXPECT_NEAR(std::sqrt(variance_of(draws)) / 0.0354, 1, 0.25);
}

TEST_F(Honesty, TimesAProgramsStartApartFromItsRuns) {
  lab.write("study.yaml", program("y", "print a + rand()") + "outputs: [y]\nmethod: emulation");
  EXPECT_THAT(lab::shell(lab, "winnow check study.yaml | tr '\\n' ' '").out,
              AllOf(HasSubstr("to start, and"), HasSubstr("fitting roughly")));
}

}  // namespace

}  // namespace winnow
