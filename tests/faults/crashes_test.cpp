// Models that crash, hang or misuse their seeds, and jobs that are killed.
#include <gmock/gmock.h>

#include "input/text/number.hpp"
#include "support/adapters.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

class Faults : public testing::Test {
 protected:
  void SetUp() override {
    lab.write("study.yaml",
              "simulator: faulty\ndesign: {name: grid, points: 21, replicates: 1}\n"
              "method: {name: emulation, sensitivity: false}");
  }
  static std::string study(const std::string& fault) {
    return "winnow run study.yaml --out " + fault +
           " --set simulator.above=0.92 --set simulator.fault=" + fault;
  }
  /// Also checks that the runs before it are stored.
  std::string culprit(const std::string& fault) const {
    const Stage stage = Store(lab.path(fault), false).stages()[0];
    EXPECT_EQ(stage.count(RunStatus::ok), 19) << fault;
    return "the run at x=" + number_text(stage.inputs(19, 0)) + " with seed " +
           std::to_string(stage.runs[19].seed);
  }

  lab::Lab lab;
};

TEST_F(Faults, ACrashNamesItsRunAndLosesNoOther) {
  for (const std::string fault : {"segfault", "abort", "exit", "overflow", "helper"}) {
#ifdef __SANITIZE_THREAD__
    if (fault == "overflow") continue;  // the sanitizer's own copy of the stack overflows first
#endif
    const lab::Outcome outcome = lab::shell(lab, study(fault) + " --threads 1");
    EXPECT_EQ(outcome.status, 1) << fault;
    EXPECT_THAT(outcome.err, AllOf(HasSubstr(culprit(fault)), HasSubstr("--isolate")));
    // A sanitizer would turn the signal into an exit status.
    EXPECT_EQ(
        lab::shell(
            lab,
            "ASAN_OPTIONS=$ASAN_OPTIONS:handle_segv=0 TSAN_OPTIONS=$TSAN_OPTIONS:handle_segv=0 " +
                study(fault) + " --isolate")
            .status,
        0)
        << fault;
    EXPECT_EQ(lab::summary_in(lab, fault)["failed_runs"], 2) << fault;
  }
  EXPECT_THAT(lab::read_file(lab.path("segfault/runs.csv")), HasSubstr("signal 11"));
}

TEST_F(Faults, AnEndlessLoopIsNamedAndCanBeTimedOut) {
  // A second interrupt ends the process at once, without joining its threads.
  const lab::Outcome outcome =
      lab::shell(lab, "TSAN_OPTIONS=$TSAN_OPTIONS:report_thread_leaks=0 " + study("loop") +
                          " --threads 1 2>log &\n"
                          "until test -s loop/study.db; do sleep 0.1; done; sleep 3; kill -INT $!\n"
                          "until grep -q Waiting log; do sleep 0.1; done; kill -INT $!; wait $!");
  EXPECT_EQ(outcome.status, 130);
  EXPECT_THAT(lab::read_file(lab.path("log")), HasSubstr("Interrupted during " + culprit("loop")));
  EXPECT_EQ(lab::shell(lab, study("loop") + " --set isolate.timeout=1").status, 0);
  EXPECT_THAT(lab::read_file(lab.path("loop/runs.csv")), HasSubstr("time limit of 1 s"));
}

TEST_F(Faults, OnlyTheGuiltyRunsOfABatchFailOnAnyRank) {
  const lab::Outcome outcome =
      lab::shell(lab, lab::mpirun(2) + study("abort") +
                          " --isolate --coordinate-only --set simulator.batch=8");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(lab::summary_in(lab, "abort")["failed_runs"], 2);
}

TEST_F(Faults, ACrashOrABadFileEndsTheWholeJob) {
  const lab::Outcome crash =
      lab::shell(lab, lab::mpirun(2) + study("abort") + " --coordinate-only --threads 1");
  EXPECT_NE(crash.status, 0);
  EXPECT_THAT(crash.err, HasSubstr(culprit("abort")));
  const lab::Outcome bad = lab::shell(lab, lab::mpirun(3) + "winnow run study.yaml --set sed=1");
  EXPECT_EQ(bad.status, 2);
  EXPECT_THAT(bad.err, HasSubstr("Did you mean 'seed'"));
}

TEST_F(Faults, AJobKilledAtItsTimeLimitResumesToTheSameFiles) {
  lab.write("slow.yaml",
            "simulator: {name: awkward, sleep: 0.03}\ntargets: {y: [0.4, 0.5]}\n"
            "method: {name: history_matching, verification_points: 10}");
  const std::string job = lab::mpirun(3) + "winnow run slow.yaml --out broken";
  EXPECT_NE(
      lab::shell(
          lab,
          job + " 2>log &\nuntil grep -q wave log; do sleep 0.05; done; kill -TERM $!; wait $!")
          .status,
      0);
  EXPECT_FALSE(exists(lab.path("broken/summary.json")));
  EXPECT_EQ(lab::shell(lab, "flock broken/.lock true; " + job +
                                " && winnow run slow.yaml --out whole --threads 8")
                .status,
            0);
  EXPECT_EQ(lab::first_difference(lab, "whole", "broken"), "");
}

TEST_F(Faults, CheckFindsMisusedSeedsAndThreads) {
  for (const auto& [fault, status, verdict] :
       std::vector<std::tuple<std::string, int, std::string>>{
           {"none", 0, "follows its seed"},
           {"fixed_seed", 0, "ignores its seed"},
           {"memory", 1, "differs between two runs with one seed"},
           {"race", 1, "unsafe on threads"}}) {
    const lab::Outcome outcome =
        lab::shell(lab, "winnow check study.yaml --set simulator.fault=" + fault);
    EXPECT_EQ(outcome.status, status) << fault;
    EXPECT_THAT(outcome.out + outcome.err, HasSubstr(verdict));
  }
  EXPECT_EQ(lab::shell(lab, "winnow check study.yaml --set simulator.fault=race --isolate").status,
            0);
}

}  // namespace
}  // namespace winnow
