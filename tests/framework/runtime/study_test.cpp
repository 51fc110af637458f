#include <gmock/gmock.h>

#include <set>

#include "runtime/execution/seeds.hpp"
#include "support/matching_trials.hpp"

namespace winnow {
namespace {

using lab::Lab;

void expect_same_results(const Lab& one, const Lab& other) {
  for (const char* name : {"out/runs.csv", "out/non_implausible.csv", "out/posterior.csv"}) {
    EXPECT_TRUE(lab::read_file(one.path(name)) == lab::read_file(other.path(name))) << name;
  }
  const auto without_times = [](const Lab& lab) {
    Json summary = Json::parse(lab::read_file(lab.path("out/summary.json")));
    summary["seconds"] = summary["simulator_seconds"] = 0;
    return summary;
  };
  EXPECT_EQ(without_times(one), without_times(other));
}

TEST(Study, GivesTheSameFilesAtAnyThreadCount) {
  for (const char* emulator : {"gaussian_process", "neural_network", "regression"}) {
    const lab::Words overrides{std::string("emulator=") + emulator, "method.max_waves=2"};
    Lab one(1);
    one.run("configs/sirs.yaml", overrides);
    Lab several(5);
    several.run("configs/sirs.yaml", overrides);
    expect_same_results(one, several);
  }
}

TEST(Study, ResumesToTheFilesOfAnUnbrokenOne) {
  Lab unbroken;
  unbroken.run("configs/sirs.yaml");
  Lab broken;
  for (const long runs : {7, 113, 60, 150}) {
    broken.interrupt_after(runs);
    EXPECT_THROW(broken.run("configs/sirs.yaml"), Cancelled);
  }
  broken.run("configs/sirs.yaml");
  expect_same_results(unbroken, broken);
}

TEST(Study, GoesOnWhenItsBudgetIsRaised) {
  Lab lab;
  const std::string experiment = lab::known_experiment("products");
  const Json first = lab.run(experiment, {"method.max_runs=60"});
  EXPECT_EQ(first["stop_reason"], "budget");
  EXPECT_LE(first["simulator_runs"], 60);
  const std::string runs = lab::read_file(lab.path("out/runs.csv"));
  const Json second = lab.run(experiment, {"method.max_runs=200"});
  EXPECT_GT(second["simulator_runs"], 60);
  EXPECT_LE(second["simulator_runs"], 200);
  EXPECT_EQ(second["waves"][0], first["waves"][0]);
  EXPECT_TRUE(lab::read_file(lab.path("out/runs.csv")).starts_with(runs));
}

TEST(Study, DoesNotSpendItsBudgetOnAGoalThatIsOutOfReach) {
  // The rule for a level forecast is off, since on some seeds it would end the study first.
  const Json summary = Lab().run("configs/sirs.yaml", {"method.goal=1", "method.least_gain=0",
                                                       "method.verification_points=0"});
  EXPECT_EQ(summary["stop_reason"], "converged");
  EXPECT_LT(summary["simulator_runs"], 1200);
}

TEST(Study, ReusesItsRunsForNewTargets) {
  Lab lab;
  const Json first = lab.run("configs/sine.yaml");
  const Json second = lab.run("configs/sine.yaml", {"targets.y=[0.6,0.7]"});
  EXPECT_EQ(second["waves"][0]["runs"], 0);
  EXPECT_EQ(second["waves"][0]["total_runs"], first["simulator_runs"]);
  EXPECT_GT(second["match_rate"], 0.9);
  EXPECT_LT(second["inputs"]["x"]["region"][1], 25);
}

TEST(Study, RefusesTheFolderOfAnotherExperiment) {
  Lab lab;
  lab.run("configs/sine.yaml");
  const std::string before = lab::read_file(lab.path("out/study.db"));
  EXPECT_THAT([&] { lab.run("configs/sine.yaml", {"common_random_numbers=true"}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("common_random_numbers: was")));
  EXPECT_TRUE(lab::read_file(lab.path("out/study.db")) == before);
  Database(lab.path("out/study.db"), false).execute("PRAGMA user_version = 999");
  EXPECT_THAT([&] { lab.run("configs/sine.yaml"); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("newer winnow")));
}

TEST(Study, RecordsFailedRunsAndGoesOn) {
  Lab lab;
  const Json summary = lab.run(
      "simulator: {name: awkward, throw_above: 0.9, nan_below: 0.1}\n"
      "targets: {y: [0.45, 0.55]}\nmethod: history_matching");
  EXPECT_EQ(summary["status"], "matched");
  EXPECT_EQ(summary["failed_runs"], 16);
  EXPECT_THAT(
      lab::read_file(lab.path("out/runs.csv")),
      AllOf(testing::HasSubstr("failed,\"'=too large\""), testing::HasSubstr("output 'y' is NaN")));
}

TEST(Study, StopsAtOnceIfAllFirstRunsFail) {
  EXPECT_THAT(
      [] {
        Lab().run(
            "simulator: {name: awkward, throw_above: -1}\ntargets: {y: [0, 1]}\nmethod: "
            "history_matching");
      },
      testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("too large")));
}

TEST(Seeds, FitInThirtyOneBitsAndDifferWithinAPoint) {
  std::set<std::uint64_t> seeds;
  for (std::uint64_t replicate = 0; replicate < 100000; ++replicate)
    seeds.insert(run_seed(1, 2, replicate));
  EXPECT_EQ(seeds.size(), 100000);
  EXPECT_GE(*seeds.begin(), 1);
  EXPECT_LT(*seeds.rbegin(), 1U << 31U);
}

}  // namespace
}  // namespace winnow
