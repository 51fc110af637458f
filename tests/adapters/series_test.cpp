#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "input/tables/printed.hpp"
#include "support/adapters.hpp"
#include "support/series_trials.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;

class SeriesProgram : public testing::Test {
 protected:
  /// `body` is awk, given a.
  std::string experiment(const std::string& body, const std::string& rest) {
    lab.write("model.awk", "BEGIN { " + body + " }");
    return "simulator: {name: command, deterministic: true, run: [awk, -v, 'a={a}', -f, "
           "model.awk]}\ninputs: {a: [0, 10]}\n" +
           rest;
  }
  std::string printed(const std::string& body, const std::string& rest) {
    lab.write("study.yaml", experiment(body, rest));
    lab.write("points.csv", "a\n5\n");
    const lab::Outcome outcome =
        lab::shell(lab, "winnow simulate study.yaml --series --inputs points.csv");
    return outcome.out + outcome.err;
  }
  /// It runs until time 4 + a.
  const std::string ragged = R"(print "time,y"; for (t = 0; t <= 4 + a; t++) print t "," a * t)";
  lab::Lab lab;
};

TEST_F(SeriesProgram, GivesAWholeSeriesAsAListAsColumnsOrAsRows) {
  for (const char* body :
       {R"(print "{\"y\": [" a ", 10, 15]}")", R"(print "y[1],y[2],y[3]\n" a ",10,15")",
        R"(print "y[1]=" a " y[2]=10 y[3]=15")", R"(print "time,y\n1," a "\n2,10\n3,15")"}) {
    for (const char* named :
         {"outputs: [y]", "targets: {'y[2]': [1, 2]}", "outputs: ['y[1 ... 2]']"})
      EXPECT_THAT(printed(body, named),
                  AllOf(HasSubstr("y[1],y[2],y[3],seed"), HasSubstr(",5,10,15,")))
          << body << named;
  }
  EXPECT_THAT(printed(R"(print "{\"time\": [0, 0.5], \"y\": [1, 2]}")", "outputs: [y]"),
              HasSubstr("a,y[0],y[0.5],seed"));
}

TEST_F(SeriesProgram, MeetsDatesAndNumbersEitherWayRound) {
  const std::string dated = R"(print "date,y\n2020-03-02,1\n2020-03-03," a)";
  const std::string method = "\nmethod: {name: history_matching, max_runs: 30}";
  EXPECT_NEAR(lab.run(experiment(dated, "targets: {'y[1]': [3.9, 4.1]}" + method), {},
                      "one")["inputs"]["a"]["median"],
              4, 0.05);
  const std::string by_date = experiment(ragged, "targets: {'y[2020-03-16]': [7.9, 8.1]}" + method);
  EXPECT_THAT([&] { lab.run(by_date); },
              testing::ThrowsMessage<InputError>(HasSubstr("start_date")));
  EXPECT_NEAR(
      lab.run(by_date, {"start_date=2020-03-02", "days_per_step=7"})["inputs"]["a"]["median"], 4,
      0.05);
}

TEST_F(SeriesProgram, KeepsEveryTimeOfRunsThatDifferInLengthAndResumes) {
  const std::string study = experiment(
      ragged, "outputs: [y]\nmethod: {name: emulation, max_runs: 20, sensitivity: false}");
  lab.interrupt_after(7);
  EXPECT_THROW(lab.run(study), Cancelled);
  EXPECT_EQ(lab.run(study)["simulator_runs"], 20);
  EXPECT_THAT(lab.answer().worries, Contains(HasSubstr("ended before the last time")));
  const Matrix runs = lab::read_columns(lab.path("out/series.csv"), {"a", "y[13]"});
  for (std::size_t i = 0; i < runs.rows(); ++i)
    EXPECT_TRUE(runs(i, 0) < 9 ? std::isnan(runs(i, 1))
                               : std::abs(runs(i, 1) - 13 * runs(i, 0)) < 0.01);
  lab.run(study, {}, "unbroken");
  EXPECT_EQ(lab::first_difference(lab, "out", "unbroken"), "");
  ASSERT_EQ(lab::shell(lab, lab::mpirun(2) + "winnow run study.yaml --out ranks").status, 0);
  EXPECT_EQ(lab::read_file(lab.path("ranks/series.csv")),
            lab::read_file(lab.path("out/series.csv")));
}

TEST_F(SeriesProgram, SaysWhatATargetPastARunsEndMeans) {
  // Only runs with a ≥ 6 reach time 10. Those with a = 3 end at 21.
  const std::string study = experiment(
      ragged, "targets: {'y[10]': [20, 22]}\nmethod: {name: history_matching, max_runs: 80}");
  EXPECT_EQ(lab.run(study)["status"], "no_match");
  EXPECT_THAT(lab.answer().worries, Contains(HasSubstr("ended before the time of a target")));
  EXPECT_NEAR(lab.run(study, {"after_end=last", "method.max_runs=160"})["inputs"]["a"]["median"],
              3.05, 0.15);
  EXPECT_THAT([&] { lab.run(study, {"targets={'y[99]': [1, 2]}"}, "far"); },
              testing::ThrowsMessage<InputError>(HasSubstr("no run has a value of 'y[99]'")));
}

TEST_F(SeriesProgram, GetsWordsAndConstantsAsTyped) {
  lab.write("points.csv", "kind\nno grass\n");
  lab.write("model.sh", R"(printf '<%s>' "$@" >&2; exit 1)");
  lab.write("study.yaml", R"(simulator:
  name: command
  run: [sh, model.sh, "{kind}", " ", "a: ", "{id}", "{mesh}", "{version}", "{big}", "{text}"]
  constants: {id: 007, mesh: 3d2, version: 1.10, big: 1e6, text: !!str 1e6}
inputs: {kind: {values: [grass, no grass]}}
outputs: [y])");
  EXPECT_THAT(lab::shell(lab, "winnow simulate study.yaml --inputs points.csv").out,
              AllOf(HasSubstr("\nno grass,"),
                    HasSubstr("<no grass>< ><a: ><007><3d2><1.10><1000000><1e6>")));
}

TEST(SeriesBatch, HasARowPerStepOfEachRun) {
  const Printed printed =
      read_printed_series("seed,time,y\n7,0,1\n7,1,2\n9,0,3\n9,1,4\n", {"y[1]"}, 2);
  EXPECT_EQ(printed.names, (lab::Words{"y[1]", "y[0]", "y[1]"}));
  EXPECT_EQ(printed.values.values(), (std::vector<double>{2, 1, 2, 4, 3, 4}));
  EXPECT_EQ(read_printed("y[15]=1\ny[1.50]=2", {"y[1.5]"}, 1).values(0, 0), 2);
}

TEST(SeriesServer, GivesAVectorAsASeries) {
  const lab::Lab lab;
  const lab::Server server;
  lab.write("study.yaml", "simulator: {name: umbridge, model: sirs, url: " + server.url() +
                              "}\ninputs: {a: 0.4, b: 0.2, c: 0}\noutputs: [n]");
  lab.write("points.csv", "a\n0.4\n");
  EXPECT_THAT(lab::shell(lab, "winnow simulate study.yaml --inputs points.csv").out,
              AllOf(HasSubstr("c,n[1],n[2],n[3],seed"), HasSubstr(",ok,")));
}

TEST(SeriesTables, ComeBackWithARowPerStep) {
  const lab::Lab lab;
  lab.write("study.yaml",
            "inputs: {g: [1, 10]}\noutputs: [sheep]\ndesign: {points: 12, replicates: 1}\nmethod: "
            "emulation");
  const lab::Outcome outcome = lab::shell(
      lab,
      lab::by_tables(
          "study.yaml", "out",
          R"(awk -F, 'NR == 1 { print "[run number],g,seed,[step],sheep" } NR > 1 { for (t = 0; t <= 10; t++) print NR "," $0 "," t "," 100 + $1 * t }' $ask >$reply)"));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(lab::summary_in(lab, "out")["simulator_runs"], 12);
  const NamedTable predicted = lab.predict(Matrix(1, 1, 7));
  EXPECT_NEAR(lab::column(predicted, "sheep.mean")[0], 170, 0.01);
  EXPECT_NEAR(lab::column(predicted, "sheep[4].mean")[0], 128, 0.01);
}

TEST(JointSeries, IsAsAccurateAndAsHonestAsAnEmulatorPerTime) {
  for (const bool noisy : {false, true}) {
    double joint_error = 0;
    double apart_error = 0;
    for (const std::uint64_t seed : {1, 2, 3, 4}) {
      const lab::SeriesTrial trial{.times = 30, .runs = 120, .noisy = noisy, .seed = seed};
      const lab::SeriesScore joint = trial.score(true);
      joint_error += joint.error;
      apart_error += trial.score(false).error;
      EXPECT_GT(joint.coverage, 0.93) << noisy << seed;
    }
    EXPECT_LT(joint_error, 1.1 * apart_error) << noisy;
  }
}

TEST_F(SeriesProgram, HasIndicesOverTimeAndOverall) {
  // The variances of a t and of 10 b are as t² to 100.
  lab.write("model.awk", R"(BEGIN { for (t = 1; t <= 20; t++) print "y[" t "]=" a * t + 10 * b })");
  const std::string study =
      "simulator: {name: command, deterministic: true, run: [awk, -v, 'a={a}', -v, 'b={b}', -f, "
      "model.awk]}\ninputs: {a: [0, 1], b: [0, 1]}\noutputs: [y]\n";
  const Json summary = lab.run(study + "method: emulation");
  EXPECT_NEAR(summary["sensitivity"]["y[5]"]["a"]["total"], 0.2, 0.01);
  EXPECT_NEAR(summary["series_sensitivity"]["y"]["sensitivity"]["a"]["total"], 2870.0 / 4870, 0.01);
  EXPECT_EQ(lab.answer().table.size(), 2);
  EXPECT_EQ(lab.run(study + "method: active_learning", {}, "learned")["status"], "converged");
  EXPECT_NEAR(lab::column(lab.predict(Matrix(1, 2, 0.3), "learned"), "y[20].mean")[0], 9, 0.05);
}

}  // namespace

}  // namespace winnow
