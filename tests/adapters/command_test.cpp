#include <gmock/gmock.h>

#include "support/adapters.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

class Program : public testing::Test {
 protected:
  static std::string experiment(const std::string& options,
                                const std::string& rest = "outputs: y") {
    return "simulator: {name: command, " + options + "}\ninputs: {x: [0, 10]}\n" + rest;
  }
  /// A run at each of x = 1 ... count, of a shell script that gets `arguments`.
  Stage simulate(const std::string& script, const std::string& arguments,
                 const std::string& options = "", std::size_t count = 1) {
    lab.write("model.sh", script);
    Matrix points(count, 1);
    std::iota(points.data(), points.data() + count, 1);
    return lab.simulate(experiment("run: [sh, model.sh, " + arguments + "], " + options), points,
                        1);
  }

  lab::Lab lab;
};

TEST_F(Program, GetsItsWordsAsWrittenInAFolderOfItsOwn) {
  lab.write("weights.txt", "7");
  const Stage stage =
      simulate(R"sh(test "$3" = '$(touch a); {"b": {c}}' && test -z "$(ls)" && touch mine &&
echo y=$(($1 * $(cat "${2#*=}") + $4)))sh",
               R"("{x}", --from=weights.txt, '$(touch a); {"b": {c}}', "{extra}")",
               "constants: {extra: 100}", 4);
  EXPECT_EQ(stage.outputs.values(), (std::vector<double>{107, 114, 121, 128}))
      << stage.runs[0].message;
}

TEST_F(Program, ReadsAFilledTemplateAndWritesAFile) {
  lab.write("settings.txt.template", "rate={x}\nseed={seed}\n");
  lab.write("out.txt", "y=-1");
  const Stage stage = simulate(
      ". ./settings.txt; . $1; echo noise; printf 'y,z\n%s,%s\n' $((seed + rate)) 0 >$2",
      R"("{parameters}", out.txt)", "template: settings.txt.template, output_file: out.txt");
  EXPECT_EQ(stage.outputs(0, 0), stage.runs[0].seed + 1) << stage.runs[0].message;
}

TEST_F(Program, KeepsTheStatusAndLastWordsOfAFailure) {
  const Stage stage =
      simulate("seq 100000 >&2; echo \"no convergence in $PWD\" >&2; exit 4", "'{x}'");
  EXPECT_THAT(stage.runs[0].message, AllOf(HasSubstr("exited with status 4"),
                                           testing::EndsWith("100000\nno convergence in .")));
  EXPECT_THAT(simulate("echo z=1", "'{x}'").runs[0].message,
              HasSubstr("no number for 'y', only for z"));
  EXPECT_THAT(simulate("kill -SEGV $$", "'{x}'").runs[0].message, HasSubstr("signal 11"));
  EXPECT_THAT(simulate("yes", "'{x}'").runs[0].message, HasSubstr("limit of 64 MB"));
}

TEST_F(Program, IsEndedWithItsChildrenAtTheTimeLimit) {
  const Stage stage = simulate("sleep 600 & echo $! >$2/child; trap '' TERM; wait",
                               "'{x}', '{folder}'", "timeout: 1");
  EXPECT_THAT(stage.runs[0].message, HasSubstr("time limit of 1 s"));
  EXPECT_EQ(lab::shell(lab,
                       "for i in $(seq 100); do grep -qs '(sleeping)' /proc/$(cat child)/status || "
                       "exit 0; sleep 0.1; done; exit 1")
                .status,
            0);
  EXPECT_EQ(simulate("sleep 600 & echo y=2", "'{x}'").outputs(0, 0), 2);
}

TEST_F(Program, IsTriedAgain) {
  const std::string third_time = "echo >>$2/tries; test $(wc -l <$2/tries) = 3 && echo y=1";
  EXPECT_EQ(simulate(third_time, "'{x}', '{folder}'", "retries: 2").count(RunStatus::ok), 1);
  EXPECT_EQ(simulate(third_time, "'{x}', '{folder}'", "retries: 1").count(RunStatus::ok), 0);
  EXPECT_EQ(lab::read_file(lab.path("tries")).size(), 5);
}

TEST_F(Program, FailsOnlyTheGuiltyRunOfABatch) {
  const Stage stage = simulate("grep -q ^6, $1 && exit 1; sed s/x/y/ $1 >$2",
                               "'{inputs.csv}', '{outputs.csv}'", "", 9);
  EXPECT_EQ(stage.count(RunStatus::ok), 8);
  EXPECT_EQ(stage.runs[5].status, RunStatus::failed);
  EXPECT_EQ(stage.outputs(8, 0), 9);
}

TEST_F(Program, TakesItsOutputsFromTheOutcomeOrFromARun) {
  const std::string echo = "run: [echo, 'a={x}', 'b={gap}'], constants: {gap: 1}";
  EXPECT_EQ(names_of(lab.load(experiment(echo, "")).problem().outputs), (lab::Words{"a", "b"}));
  const Json summary = lab.run(experiment(
      echo,
      "scenarios: {low: {}, high: {constants: {gap: 8}}}\noutcome: low.b < high.a < high.b\n"
      "method: {name: outcome_sampling, max_runs: 400}"));
  EXPECT_NEAR(summary["probability"], 0.7, 0.06);
}

TEST_F(Program, MayChangeItsLimitsButNotItsResults) {
  const std::string study = experiment("run: [sh, model.sh, '{x}']",
                                       "outputs: y\nmethod: {name: emulation, max_runs: 8}");
  lab.write("model.sh", "echo y=$1");
  lab.run(study);
  lab.write("model.sh", "echo y=$1 # the same");
  EXPECT_EQ(lab.run(study, {"simulator.timeout=50", "simulator.retries=1"})["simulator_runs"], 8);
  lab.write("model.sh", "echo y=-$1");
  EXPECT_THAT([&] { lab.run(study); },
              testing::ThrowsMessage<InputError>(HasSubstr("rebuilt or edited")));
}

TEST_F(Program, IsRefusedBeforeAnyRunIfItCannotWork) {
  for (const auto& [options, cause] : std::vector<std::pair<std::string, std::string>>{
           {"run: 'echo {x}'", "no shell splits"},
           {"run: [echo, {x}]", "Put quotes"},
           {"run: [echo, '{X}']", "{X} names no input"},
           {"run: [absent-program, '{x}']", "nor on the PATH"},
           {"run: [study.yaml, '{x}']", "chmod"},
           {"run: [cat, '{inputs.csv}', '{x}']", "no single value"},
           {"run: [cat], template: absent", "no template"},
           {"run: [echo, '{x}'], output_file: /tmp/out", "own folder"}}) {
    const std::string text = experiment(options);
    EXPECT_THAT(
        [&] { lab.simulate(text, Matrix(1, 1), 1); },
        testing::ThrowsMessage<InputError>(AllOf(HasSubstr("study.yaml:1"), HasSubstr(cause))));
  }
}

}  // namespace
}  // namespace winnow
