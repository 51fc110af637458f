// What a program that winnow starts inherits, and that it ends when winnow does.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/adapters.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

class Children : public testing::Test {
 protected:
  void SetUp() override { lab.write("points.csv", "x\n1\n2\n3\n4\n"); }

  void write_model(const std::string& script, const std::string& words = R"("{x}", "{folder}")",
                   const std::string& options = "") const {
    lab.write("model.sh", script);
    lab.write("study.yaml", fmt::format("simulator: {{name: command, run: [sh, model.sh, {}], "
                                        "{}}}\ninputs: {{x: [0, 9]}}\noutputs: y",
                                        words, options));
  }
  std::vector<double> outputs(const std::string& before = "", const std::string& flags = "") const {
    const lab::Outcome outcome = lab::shell(lab, before + " " + simulate + flags + " >runs.csv");
    EXPECT_EQ(outcome.status, 0) << outcome.err << lab::read_file(lab.path("runs.csv"));
    return lab::read_columns(lab.path("runs.csv"), {"y"}).values();
  }

  const std::string simulate = "winnow simulate study.yaml --inputs points.csv ";
  const std::string pipes = R"("{requests}", "{replies}", "{folder}")";
  lab::Lab lab;
};

TEST_F(Children, MayUseMpiThemselvesUnderMpirun) {
  write_model("echo y=$(" + lab::mpirun(3) + "echo rank | wc -l)");
  EXPECT_THAT(outputs(lab::mpirun(2), "--threads 1"), testing::Each(3));
}

TEST_F(Children, GetTheirShareOfCoresUnlessTheUserChose) {
  const std::string script =
      R"sh(mkdir "$2/alone" || exit 1; sleep 0.05; rmdir "$2/alone"; echo y=$OMP_NUM_THREADS${OPENBLAS_NUM_THREADS:-0})sh";
  write_model(script, R"("{x}", "{folder}")", "cores: 3");
  EXPECT_THAT(outputs("env -u OMP_NUM_THREADS -u OPENBLAS_NUM_THREADS", "--threads 5"),
              testing::Each(33));
  EXPECT_THAT(outputs("env -u OPENBLAS_NUM_THREADS OMP_NUM_THREADS=7", "--threads 5"),
              testing::Each(70));
}

TEST_F(Children, EndWithWinnowAndLeaveNoFolder) {
  for (const std::string& words : {std::string(R"("{x}", "{x}", "{folder}")"), pipes}) {
    write_model(R"sh(sleep 600 & echo $! >"$3/child"; wait)sh", words);
    for (const char* signal : {"HUP", "KILL"}) {
      const lab::Outcome outcome =
          lab::shell(lab, fmt::format(R"sh(rm -rf child scratch; mkdir scratch
TMPDIR=scratch env --default-signal=HUP {} --threads 1 &
until [ -s child ]; do sleep 0.02; done; kill -s {} $!
for try in $(seq 1500); do
  grep -qs '^State:.[^Z]' /proc/$(cat child)/status || [ -n "$(ls scratch)" ] || exit 0; sleep 0.02
done; exit 1)sh",
                                      simulate, signal));
      EXPECT_EQ(outcome.status, 0) << signal << words;
    }
  }
}

TEST_F(Children, AreNotBlamedForTheTimeThatAJobWasSuspended) {
  write_model(
      R"sh([ "$1" != 1 ] || { kill -s STOP $PPID; sleep 4; kill -s CONT $PPID; sleep 0.2; }; echo y=$1)sh",
      R"("{x}")", "timeout: 3");
  EXPECT_THAT(outputs(), testing::ElementsAre(1, 2, 3, 4));
}

TEST_F(Children, AreToldOfAFileThatLiesBesideTheExperiment) {
  write_model("cat points.csv");
  EXPECT_THAT(lab::shell(lab, simulate).out, HasSubstr("'points.csv' lies beside the experiment"));
}

TEST_F(Children, ShowThatALongBatchGoesOn) {
  write_model("sleep 2.5; printf 'y\\n1\\n2\\n3\\n4\\n'", R"("{inputs.csv}")");
  const std::string events =
      lab::shell(lab, simulate + "--threads 1 --events 2>&1 >/dev/null | grep -c '\"done\":0'").out;
  EXPECT_GE(std::stoi(events), 2);
}

TEST_F(Children, ThatStayStartOnceAndAreReplacedWhenTheyEnd) {
  const auto write_worker = [&](const std::string& after) {
    write_model(R"sh(echo >>"$3/starts"; exec 3<"$1" 4>"$2"
while read -r line <&3; do x=${line#*\"x\":}; x=${x%%\}*}; echo y=-1; echo "{\"y\": $x}" >&4; )sh" +
                    after + "; done",
                pipes);
    lab.write("starts", "");
  };
  for (const auto& [after, starts] : {std::pair{"true", 1}, {"[ $x != 2 ] || exit", 2}}) {
    write_worker(after);
    EXPECT_THAT(outputs("", "--threads 1"), testing::ElementsAre(1, 2, 3, 4));
    EXPECT_EQ(file_size(lab.path("starts")), starts);
  }
  write_model("echo no such library >&2; exit 3", pipes);
  EXPECT_THAT(lab::shell(lab, simulate).err,
              AllOf(HasSubstr("before it read a run"), HasSubstr("no such library")));
  write_model(R"sh(while read -r line; do printf 'y=1\ny=2\n'; done <"$1" >"$2")sh", pipes);
  EXPECT_THAT(lab::shell(lab, simulate).err, HasSubstr("several lines"));
}

}  // namespace
}  // namespace winnow
