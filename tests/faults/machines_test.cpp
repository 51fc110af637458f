// File systems, quotas and limits as clusters have them.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <winnow/platform/machine.hpp>
#include "input/tables/printed.hpp"
#include "support/adapters.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

constexpr const char* slow_emulation =
    "simulator: {name: awkward, sleep: 0.04, diary: diary}\nmethod: {name: emulation, max_runs: "
    "150, sensitivity: false}";

class WithoutLocks : public testing::TestWithParam<int> {};

TEST_P(WithoutLocks, AStudyRunsAloneAndResumesAfterAKill) {
  const lab::Lab lab;
  lab.write("study.yaml", slow_emulation);
  const lab::Outcome outcome =
      lab::shell(lab, fmt::format(R"sh(set -e
winnow run study.yaml --out whole --threads 8; rm diary
export NO_LOCKS={} LD_PRELOAD={} ASAN_OPTIONS="$ASAN_OPTIONS:verify_asan_link_order=0"
winnow run study.yaml --out broken --threads 1 &
until [ -s diary ]; do sleep 0.02; done
winnow run study.yaml --out broken 2>second || winnow report broken 2>reader || kill -s KILL $!
winnow run study.yaml --out broken --threads 8
winnow report broken)sh",
                                  GetParam(), lab::build_path("tests/libno_locks.so").string()));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(lab::read_file(lab.path("second")), HasSubstr("another winnow is running"));
  EXPECT_THAT(lab::read_file(lab.path("reader")), HasSubstr("Wait for the study to end"));
  EXPECT_EQ(lab::first_difference(lab, "whole", "broken"), "");
}
INSTANTIATE_TEST_SUITE_P(LustreAndNfs, WithoutLocks, testing::Values(ENOSYS, ENOLCK));

TEST(Machine, GivesNoMoreThreadsThanItsQuotaPaysFor) {
  const lab::Lab lab;
  EXPECT_EQ(platform::within_quota(64, lab.path("")), 64);
  lab::shell(lab, R"sh(mkdir -p proc/self sys/fs/cgroup/job/step sys/fs/cgroup/cpu,cpuacct
echo 0::/job/step >proc/self/cgroup; cd sys/fs/cgroup
echo max 100000 >job/step/cpu.max; echo 250000 100000 >job/cpu.max
echo 400000 >cpu,cpuacct/cpu.cfs_quota_us; echo 50000 >cpu,cpuacct/cpu.cfs_period_us)sh");
  EXPECT_EQ(platform::within_quota(64, lab.path("")), 3);
  EXPECT_EQ(platform::within_quota(2, lab.path("")), 2);
  lab.write("proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/unseen/container\n");
  EXPECT_EQ(platform::within_quota(64, lab.path("")), 8);
}

TEST(Machine, SavesFiguresUnderALimitOnAddresses) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer itself needs terabytes of addresses";
#endif
  const lab::Lab lab;
  const lab::Outcome outcome = lab::shell(
      lab,
      "winnow run configs/sine.yaml --out out && mv out/figures free && ulimit -v 2000000 && "
      "winnow report out --threads 2 && ls free >names && ls out/figures | diff names -");
  EXPECT_EQ(outcome.status, 0) << outcome.err << outcome.out;
}

TEST(Machine, NamesAFolderThatMayNotBeWritten) {
  const lab::Lab lab;
  const lab::Outcome outcome = lab::shell(
      lab, std::string("winnow run configs/sine.yaml --out out && chmod -R a-w out && ") +
               (getuid() == 0 ? "setpriv --bounding-set=-all --inh-caps=-all " : "") +
               "winnow report out; chmod -R u+w out");
  EXPECT_THAT(outcome.err, HasSubstr("(Permission denied). The runs are safe: copy the folder"));
}

TEST(Machine, TakesALoneTaskOfSlurmForNoRank) {
  const lab::Lab lab;
  const std::string task = "SLURM_STEP_NUM_TASKS=4 winnow run configs/sine.yaml --quiet";
  EXPECT_EQ(lab::shell(lab, "SLURM_PROCID=0 " + task).status, 0);
  EXPECT_THAT(lab::shell(lab, "SLURM_PROCID=1 " + task).err, HasSubstr("srun --mpi=pmix"));
}

TEST(Machine, GetsWavesOfTheSizeThatKeepsItBusy) {
  lab::Lab lab;
  for (const auto& [method, stages] :
       {std::pair{"history_matching", "waves"}, {"posterior", "rounds"}}) {
    const Json summary =
        lab.run(fmt::format("simulator: awkward\ntargets: {{y: [0.4, 0.5]}}\nmethod: {{name: {}, "
                            "max_runs: 750, least_runs: 250}}",
                            method),
                {}, method);
    EXPECT_GE(summary[stages].size(), 2);
    for (const Json& stage : summary[stages]) EXPECT_GE(stage["runs"], 250) << method;
  }
}

TEST(Sizes, PastALimitAreRefusedForTheirOwnCause) {
  EXPECT_THAT(
      [] {
        lab::Lab().run(
            "simulator: {name: wide, inputs: 1000}\ndesign: {points: 126000, replicates: "
            "1}\nmethod: design");
      },
      testing::ThrowsMessage<InputError>(HasSubstr("126000 points of 1000 inputs")));
  std::string list;
  for (int i = 0; i < 250'000; ++i) list += "0.5, ";
  for (const char* last : {"1", "NaN"}) {
    EXPECT_THAT([&] { read_printed_series(R"({"y": [)" + list + last + "]}", {"y"}, 1); },
                testing::ThrowsMessage<InputError>(HasSubstr("values for one run")));
  }
}

}  // namespace
}  // namespace winnow
