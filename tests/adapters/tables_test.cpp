#include <gmock/gmock.h>

#include "support/adapters.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

class TablesAlone : public testing::Test {
 protected:
  void SetUp() override {
    lab.write("study.yaml",
              "inputs: {x: [0, 1]}\noutputs: y\ndesign: {points: 20, replicates: 2}\n"
              "method: {name: emulation, sensitivity: false}");
    const lab::Outcome first = run("");
    ASSERT_EQ(first.status, 3);
    ASSERT_THAT(first.out, AllOf(HasSubstr("needs 40 runs"), HasSubstr("next_points.csv")));
    lab::shell(
        lab,
        R"(awk -F, '{ print $0 "," (NR == 1 ? "y" : $1 + $2 % 100 / 1000) }' out/next_points.csv >all.csv)");
  }
  /// The command, and then the study.
  lab::Outcome run(const std::string& command, const std::string& flags = "") {
    return lab::shell(lab, command + "\nwinnow run study.yaml --out out " + flags);
  }
  void expect_counts(int own, int missing, int data) const {
    const Json summary = lab::summary_in(lab, "out");
    EXPECT_EQ(summary["simulator_runs"], own);
    EXPECT_EQ(summary["missing_runs"], missing);
    EXPECT_EQ(summary["data_runs"], data);
  }

  lab::Lab lab;
};

TEST_F(TablesAlone, AskAgainForWhatIsMissingThenGoOnAndTakeLateRuns) {
  EXPECT_THAT(run("head -21 all.csv >out/returned/a.csv; touch out/returned/died.csv").out,
              HasSubstr("needs 20 more runs"));
  EXPECT_EQ(lab::read_columns(lab.path("out/next_points.csv"), {"seed"}).rows(), 20);
  EXPECT_EQ(run("head -34 all.csv >out/returned/b.csv").status, 0);
  expect_counts(33, 7, 0);
  EXPECT_EQ(run("cp all.csv out/returned/a.csv").status, 0);
  expect_counts(40, 0, 0);
  EXPECT_EQ(run("rm out/returned/*").status, 0);
  expect_counts(40, 0, 0);
}

TEST_F(TablesAlone, FindARunByItsSeedAlone) {
  EXPECT_EQ(run("cut -d, -f2,3 all.csv >out/returned/a.csv").status, 0);
  expect_counts(40, 0, 0);
  EXPECT_THAT(run("printf 'seed,y\n5,1\n' >out/returned/b.csv").err,
              HasSubstr("b.csv:2: this row has no inputs"));
}

TEST_F(TablesAlone, FindARunByItsRoundedInputsInData) {
  const std::string rounded =
      R"(awk -F, 'NR == 1 { print "y;x" } NR > 1 { printf "%s;%.5f\n", $3, $1 }' all.csv >job_1.csv)";
  for (int again = 0; again < 2; ++again) {
    EXPECT_EQ(run(rounded, "--set 'data=job_*.csv'").status, 0);
    expect_counts(40, 0, 0);
  }
  EXPECT_THAT(run("printf 'x,y\n0.123,0.1\n' >job_2.csv", "--set 'data=job_*.csv'").err,
              HasSubstr("taken as extra data"));
  expect_counts(40, 0, 1);
}

TEST_F(TablesAlone, KeepTheFirstResultOfARunAndCountAnEmptyOneAsFailed) {
  EXPECT_EQ(run("sed '2s/[^,]*$//' all.csv >out/returned/a.csv").status, 0);
  EXPECT_EQ(lab::summary_in(lab, "out")["failed_runs"], 1);
  const std::string before = lab::read_file(lab.path("out/runs.csv"));
  EXPECT_THAT(run("sed -i '3s/[^,]*$/9/' out/returned/a.csv").err,
              HasSubstr("a.csv:3: this run has another result"));
  EXPECT_EQ(lab::read_file(lab.path("out/runs.csv")), before);
}

double probability_without_a_fifth(const std::string& sampler, int seed) {
  const lab::Lab lab;
  lab.write(
      "study.yaml",
      "inputs: {x: [0, 1]}\noutcome: y < 0.8\nmethod: {name: outcome_sampling, max_runs: 1000, "
      "chains: 100, complement: false, sampler: " +
          sampler + "}\nseed: " + std::to_string(seed));
  const lab::Outcome outcome = lab::shell(
      lab,
      lab::by_tables("study.yaml", "out",
                     R"(awk -F, 'NR % 5 { print $0 "," (NR == 1 ? "y" : $1) }' $ask >$reply)"));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const Json summary = lab::summary_in(lab, "out");
  EXPECT_GT(summary["missing_runs"], 150);
  return summary["probability"];
}

// Counted as failures, they would give 0.64.
TEST(MissingRuns, DoNotBiasAProbability) {
  EXPECT_NEAR(probability_without_a_fifth("classifier", 1), 0.8, 0.03);
  double mean = 0;  // one estimate from such short chains has an sd of 0.05
  for (int seed = 1; seed <= 4; ++seed) mean += probability_without_a_fifth("mcmc", seed) / 4;
  EXPECT_NEAR(mean, 0.8, 0.075);
}

}  // namespace
}  // namespace winnow
