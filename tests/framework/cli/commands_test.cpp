#include <gmock/gmock.h>

#include "support/lab.hpp"

namespace winnow {
namespace {

class CommandLine : public testing::Test {
 protected:
  void SetUp() override { copy_file(lab::source_path("configs/sine.yaml"), lab.path("sine.yaml")); }
  lab::Outcome shell(const std::string& command) const { return lab::shell(lab, command); }
  static auto has(const char* text) { return testing::HasSubstr(text); }

  lab::Lab lab{1};
};

TEST_F(CommandLine, RunsAStudyAndPredictsFromItsFolderAlone) {
  const lab::Outcome run = shell("winnow run sine.yaml");
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.out, AllOf(has("matched every target"), has("results/sine")));
  EXPECT_THAT(run.err, AllOf(has("wave  1:"), Not(has("\r"))));
  lab.write("points.csv", "note,x\na,31.4\nb,10\nc,70\n");
  const lab::Outcome predict =
      shell("rm sine.yaml; mv results/sine moved; winnow predict moved --inputs points.csv");
  EXPECT_THAT(predict.out,
              testing::StartsWith("x,y.mean,y.sd,y.noise_sd,implausibility,non_implausible"));
  EXPECT_THAT(predict.err, AllOf(has("points.csv:4"), has("outside the trained range")));
  const Matrix kept = lab::read_columns(lab.path("stdout"), {"non_implausible"});
  EXPECT_EQ(kept(0, 0), 1);
  EXPECT_EQ(kept(1, 0), 0);
}

TEST_F(CommandLine, SimulatesARowPerRunInOrder) {
  lab.write("points.csv", "x\n12.5\n0\n");
  EXPECT_EQ(shell("winnow simulate sine.yaml --inputs points.csv --replicates 2").status, 0);
  EXPECT_EQ(lab::read_columns(lab.path("stdout"), {"y"}).values(),
            (std::vector<double>{1, 1, 0, 0}));
}

TEST_F(CommandLine, ChecksAndDescribes) {
  EXPECT_THAT(shell("winnow check sine.yaml").out, AllOf(has("is valid"), has("would take")));
  EXPECT_THAT(shell("winnow check sine.yaml --set 'targets={y: {max: 0.5}}'").out,
              has("target at most 0.5"));
  EXPECT_THAT(shell("winnow plugins").out,
              AllOf(has("mukwano"), has("non_implausible"), has("history_matching")));
  EXPECT_THAT(shell("winnow plugins mukwano").out,
              AllOf(has("hacr1"), has("prevalence_m[1978 ... 2008]"), has("acts_per_year")));
  EXPECT_THAT(shell("winnow plugins history_matching").out, has("max_runs"));
  EXPECT_THAT(shell("winnow --version").out, testing::StartsWith("winnow "));
  EXPECT_THAT(shell("winnow run --help").out, has("--threads"));
  EXPECT_EQ(shell("find results -type f").out, "results/sine/check.svg\n");
}

TEST_F(CommandLine, ExitsWithTwoOnBadInput) {
  for (const char* command : {"winnow", "winnow rnu", "winnow run", "winnow run absent.yaml",
                              "winnow run sine.yaml --threads 0", "winnow run sine.yaml --seed x",
                              "winnow run sine.yaml --set method.max_runs=2",
                              "winnow predict . --inputs sine.yaml", "winnow plugins absent"}) {
    const lab::Outcome outcome = shell(command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_EQ(outcome.out, "") << command;
    EXPECT_NE(outcome.err, "") << command;
  }
}

TEST_F(CommandLine, ResumesAfterASignalOrAKill) {
  lab.write("slow.yaml",
            "simulator: {name: awkward, sleep: 0.01}\ntargets: {y: [0.4, 0.5]}\n"
            "method: {name: history_matching, verification_points: 5}");
  const auto stopped_by = [&](const std::string& signal) {
    return shell(
               "winnow run slow.yaml --out broken --threads 1 2>log &\n"
               "until grep -q wave log; do sleep 0.05; done; kill -" +
               signal + " $!; wait $!")
        .status;
  };
  EXPECT_EQ(stopped_by("TERM"), 130);
  EXPECT_EQ(shell("rm log").status, 0);
  EXPECT_EQ(stopped_by("KILL"), 137);
  EXPECT_EQ(
      shell("winnow run slow.yaml --out broken && winnow run slow.yaml --out whole && "
            "cmp broken/runs.csv whole/runs.csv && cmp broken/posterior.csv whole/posterior.csv")
          .status,
      0);
}

TEST_F(CommandLine, WaitsForOutsideRunsAndGoesOnWithThem) {
  lab.write("runs.csv", "x,y\n0,0\n10,0.951057\n20,0.587785\n30,-0.587785\n40,-0.951057\n50,0\n");
  lab.write("outside.yaml",
            "data: runs.csv\ntargets: {y: [-0.8, -0.63]}\nmethod: history_matching");
  int status = shell("winnow run outside.yaml --out out").status;
  EXPECT_EQ(status, 3);
  for (int round = 0; round < 6 && status == 3; ++round) {
    status = shell(
                 "winnow simulate sine.yaml --inputs out/next_points.csv | cut -d, -f1,2 | tail -n "
                 "+2 >>runs.csv\n"
                 "winnow run outside.yaml --out out")
                 .status;
  }
  EXPECT_EQ(status, 0);
  EXPECT_NEAR(Json::parse(lab::read_file(lab.path("out/summary.json")))["volume"], 0.117, 0.015);
}

}  // namespace
}  // namespace winnow
