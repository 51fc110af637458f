// That a reply belongs to its request, and that nothing between winnow and a program is dropped.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <map>
#include <numeric>
#include <winnow/unused.hpp>

#include "runtime/execution/simulator.hpp"
#include "support/adapters.hpp"

namespace winnow {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

class Replies : public testing::Test {
 protected:
  static std::string study(const std::string& run, const std::string& options = "",
                           const std::string& outputs = "y") {
    return fmt::format(
        "simulator: {{name: command, run: [{}], {}}}\ninputs: {{x: [0, 99]}}\noutputs: [{}]", run,
        options, outputs);
  }
  /// A worker in the shell. `body` has $x and $seed, and what it prints is its reply.
  std::string worker(const std::string& body, const std::string& options = "",
                     const std::string& outputs = "y") const {
    lab.write("model.sh", R"sh(while read -r line; do
x=${line#*\"x\":}; x=${x%%\}*}; seed=${line#*:}; seed=${seed%%,*}
)sh" + body + "\ndone <\"$1\" >\"$2\"");
    return study("sh, model.sh, " + pipes, options, outputs);
  }
  /// A run at each of x = 1 ... count, all by one worker. The seeds rise by `seed_step`.
  BatchResults simulate(const std::string& text, std::size_t count = 6,
                        std::uint64_t seed_step = 1) const {
    Batch batch{Matrix(count, 1)};
    std::iota(batch.inputs.data(), batch.inputs.data() + count, 1);
    for (std::size_t i = 0; i < count; ++i) batch.seeds.push_back(lab::shifted(1) + i * seed_step);
    const Experiment experiment = lab.load(text);
    experiment.simulator()->prepare();
    return experiment.simulator()->call(batch);
  }
  std::string stop_of(const std::string& text, std::uint64_t seed_step = 1) const {
    try {
      simulate(text, 6, seed_step);
    } catch (const std::runtime_error& problem) {
      return problem.what();
    }
    return "it did not stop";
  }
  /// What the first run gave beyond its columns. A note is known by its subject.
  static std::map<std::string, double> extras_of(const BatchResults& results) {
    std::map<std::string, double> extras;
    results.extras[0].each([&](const std::string& name, double value) {
      extras[name.substr(0, name.find('\n'))] = value;
    });
    return extras;
  }

  const std::string pipes = "'{requests}', '{replies}'";
  lab::Lab lab{1};
};

TEST_F(Replies, CannotBeShiftedByAnExtraLine) {
  for (const char* reply : {"echo y=$x", R"(echo "{\"y\": $x, \"request_seed\": $seed}")",
                            "echo y=$x request_seed=$seed"}) {
    for (const char* pause : {"true", "sleep 0.05"}) {
      const std::string body =
          fmt::format("{0}; if [ $x = 3 ]; then {1}; {0}; {1}; fi", reply, pause);
      EXPECT_THAT(stop_of(worker(body)),
                  AllOf(testing::ContainsRegex("'(y=|..y.: )3"), HasSubstr("may be wrong")))
          << body;
    }
  }
  EXPECT_THAT(stop_of(worker("echo y=$x; [ $x != 3 ] || { sleep 0.05; echo bye; exit; }")),
              HasSubstr("'bye'"));
  EXPECT_THAT(
      stop_of(worker(R"(echo y=$x request_seed=$seed; [ $x != 3 ] || { sleep 0.05; echo y=0; })")),
      HasSubstr("'y=0'"));
  EXPECT_THAT(stop_of(worker("echo y=$x request_seed=0")), HasSubstr("is not the request's"));
}

TEST_F(Replies, AreTiedWhenTwoRequestsShareASeed) {
  const std::string reply = "echo y=$x request_seed=$seed; sleep 0.05";
  EXPECT_THAT(stop_of(worker(fmt::format("{0}; [ $x != 2 ] || {{ {0}; }}", reply)), 0),
              HasSubstr("'y=2 "));
  EXPECT_THAT(simulate(worker(reply), 2, 0).outputs.values(), ElementsAre(1, 2));
}

TEST_F(Replies, ComeFromTheLineReadersOfUsualLanguages) {
  lab.write("model.py", R"(import json, sys
with open(sys.argv[1]) as requests, open(sys.argv[2], "w", buffering=1) as replies:
    for line in requests:
        print({"y": json.loads(line)["inputs"]["x"], "z": float("nan")}, file=replies))");
  lab.write("model.awk", R"({ sub(/.*"x":/, ""); print "y=" ($0 + 0) >to; fflush(to) })");
  lab.write("awk.sh", R"(awk -W version 2>&1 | grep -q mawk && by_line='-W interactive'
exec awk $by_line -v to="$3" -f "$1" <"$2")");
  lab.write("model.R", R"(words <- commandArgs(TRUE)
requests <- file(words[1], "r", raw = TRUE)
replies <- file(words[2], "w", raw = TRUE)
while (length(line <- readLines(requests, 1)) > 0) {
  writeLines(sub('.*"x":([0-9]+).*', "y=\\1", line), replies)
  flush(replies)
})");
  worker("echo y=$x");
  for (const std::string run :
       {"bash, model.sh", "sh, awk.sh, model.awk", "python3, model.py", "Rscript, model.R"}) {
    if (lab::shell(lab, "command -v " + run.substr(0, run.find(','))).status != 0) continue;
    EXPECT_THAT(simulate(study(fmt::format("{}, {}", run, pipes), "timeout: 60")).outputs.values(),
                ElementsAre(1, 2, 3, 4, 5, 6))
        << run;
  }
}

TEST_F(Replies, GoOnAfterAWorkerThatStopsReading) {
  const BatchResults results =
      simulate(worker("echo y=$x; [ $x != 2 ] || sleep 600", "timeout: 1"), 3);
  EXPECT_THAT(results.outputs.values(), ElementsAre(1, 2, 3));
}

TEST_F(Replies, MayHoldASeedAndNotesBesideAnyOtherPart) {
  const std::string about =
      R"(\"request_seed\": [$seed], \"request_unused\": [{\"what\": \"a, b\", \"why\": \"A }.\", \"matters\": true}, {\"what\": \"c\", \"why\": \"C.\", \"matters\": false}])";
  const auto first_run = [&](const std::string& part, const std::string& outputs = "y") {
    return simulate(worker(fmt::format(R"(printf '%s\n' "{{{}, {}}}")", about, part), "", outputs),
                    2);
  };
  for (const char* part :
       {R"(\"y\": 4, \"z\": 5, \"w\": NaN)", R"(\"table\": \"y,z\\n4,5\")",
        R"(\"table\": \"y\\n4\", \"z\": 5)", R"(\"table\": \"z\\n5\", \"y\": 4)"}) {
    const BatchResults results = first_run(part);
    EXPECT_EQ(results.outputs(0, 0), 4) << part << results.failures[0].value_or("");
    EXPECT_THAT(extras_of(results), ElementsAre(Pair("unused:a, b", may_change_answer),
                                                Pair("unused:c", harmless), Pair("z", 5)))
        << part;
  }
  EXPECT_THAT(first_run(R"(\"table\": \"z\\n5\", \"y\": 4)", "z, y").outputs.values(),
              ElementsAre(5, 4, 5, 4));
  EXPECT_EQ(first_run(R"(\"failure\": \"no luck\")").failures[1], "no luck");
}

TEST_F(Replies, KeepOtherOutputsButNotEchoes) {
  const std::string echo = "echo, 'x={x} seed={seed} k={k} y=1 z=2 w[3]=4 kind=grass'";
  const BatchResults results = simulate(study(echo, "constants: {k: 5}"), 1);
  EXPECT_THAT(extras_of(results), ElementsAre(Pair("unused:the output 'kind'", harmless),
                                              Pair("w[3]", 4), Pair("z", 2)));
  EXPECT_THAT(results.extras[0].bytes, HasSubstr("'kind'\nThe model's output 'kind' is not kept"));
  const Experiment learned =
      lab.load("simulator: {name: command, run: [echo, 'y={x} kind=grass']}\ninputs: {x: [0, 1]}");
  EXPECT_THAT(names_of(learned.problem().outputs), ElementsAre("y"));
}

TEST_F(Replies, ComeWithNotesOnSettingsThatTheProgramNeverGets) {
  lab.write("settings.txt", "{k}");
  const auto noted = [&](const std::string& experiment, const std::string& subject,
                         const std::string& predicate) {
    const std::string note = unused_note("the " + subject, "The " + subject + " " + predicate);
    return lab.load(experiment).simulator()->instance().trait(note) == may_change_answer;
  };
  const auto unreached = [](const std::string& name) {
    return "never reaches the program. Add \"{" + name + "}\" to 'run' or to the template.";
  };
  const std::string constant = "constants: {k: 1}";
  EXPECT_TRUE(noted(study("echo"), "input 'x'", unreached("x")));
  EXPECT_FALSE(noted(study("cat, '{inputs.csv}'"), "input 'x'", unreached("x")));
  EXPECT_TRUE(noted(study("echo, '{x}'", constant), "constant 'k'", unreached("k")));
  EXPECT_FALSE(noted(study("echo, '{x}'", constant + ", template: settings.txt"), "constant 'k'",
                     unreached("k")));
  EXPECT_FALSE(noted(worker("", constant), "constant 'k'", unreached("k")));
  EXPECT_TRUE(noted(study("echo, '{x}'", "constants: {x: 1}"), "constant 'x'",
                    "has the name of an input, whose value the program gets instead. Remove one."));
  EXPECT_TRUE(
      noted(study("echo, '{x}', '{seed}'", "constants: {seed: 1}"), "constant 'seed'",
            "has the name of a placeholder that winnow fills itself. Give it another name."));
  EXPECT_TRUE(
      noted(worker("", "template: settings.txt"), "option 'template'",
            "is not used, since a program that stays gets its inputs from {requests}. Remove it."));
  EXPECT_TRUE(
      noted(worker("", "output_file: out.csv"), "option 'output_file'",
            "is not used, since a program that stays writes its outputs to {replies}. Remove it."));
}

}  // namespace
}  // namespace winnow
