#include <gmock/gmock.h>

#include "jobs.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/adapters.hpp"
#include "support/line_model.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;

class StoredRuns : public testing::Test {
 protected:
  Json run(const lab::Words& overrides = {}) { return lab.run(lab::LineModel::study, overrides); }
  double posterior_mean(const std::string& input) const {
    return mean_of(lab::read_columns(lab.path("out/posterior.csv"), {input}).values());
  }
  std::size_t rows_of_runs() const { return Table::read(lab.path("out/runs.csv"), {"a"}).rows(); }
  lab::Words project(const std::string& scenarios, const lab::Words& overrides = {}) {
    return jobs::project({.folder = lab.path("out"),
                          .draws = 60,
                          .scenarios = lab.write("scenarios.yaml", scenarios),
                          .overrides = overrides,
                          .with_report = false},
                         lab.workers())
        .answer.worries;
  }
  double projected(const std::string& scenario, const std::string& output) const {
    const Table table = Table::read(lab.path("out/projection.csv"), {"scenario", "output"});
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.text(row, 0) == scenario && table.text(row, 1) == output)
        return table.number(row, table.require("mean"));
    }
    return std::nan("");
  }
  void expect_refusal(const lab::Words& overrides, const std::string& cause) {
    const std::string store = lab::read_file(lab.path("out/study.db"));
    EXPECT_THAT([&] { run(overrides); }, ThrowsMessage<InputError>(HasSubstr(cause)));
    EXPECT_TRUE(lab::read_file(lab.path("out/study.db")) == store);
    EXPECT_TRUE(exists(lab.path("out/posterior.csv")));
  }

  lab::Lab lab{1};
  lab::LineModel model{lab};
};

TEST_F(StoredRuns, AreCheckedByAFewRepeatsAndNeverMixedWithThoseOfAnotherModel) {
  const Json first = run();
  EXPECT_THAT(first["unused"], testing::IsEmpty());
  EXPECT_LE(model.take_calls(), 304);
  run();
  EXPECT_THAT(model.take_calls(), testing::AllOf(testing::Ge(3), testing::Le(6)));
  run({"audit=false"});
  EXPECT_EQ(model.take_calls(), 0);

  model.set_factor(2);
  expect_refusal({}, "a file that it reads");
  model.set_factor(1);
  expect_refusal({"simulator.constants.b=1.5"}, "constants.b: was 1");
  // No repeat would show what this constant does, so it is not taken on trust.
  expect_refusal({"simulator.constants.rare=1"}, "constants.rare");
  expect_refusal({"method.max_runs=200", "targets.z=[7,9]"}, "max_runs is 200");
  model.edit("out['y'][3] += p['a'] > 9");
  expect_refusal({}, "'y[4]' differs");
}

TEST_F(StoredRuns, ServeASecondStreamThatNothingHadNamed) {
  run();
  model.take_calls();
  run({"targets={z: {value: 9, sd: 0.01}}"});
  EXPECT_LE(model.take_calls(), 10);
  // Four days say 4 with an sd of 0.25, and z says 4.5 with one of 0.05.
  EXPECT_NEAR(posterior_mean("a"), 4.48, 0.1);
}

TEST_F(StoredRuns, OfNarrowerRangesDoNotHideWhatLiesBeyondThem) {
  for (const char* method : {"posterior", "history_matching"}) {
    remove_all(lab.path("out"));
    const std::string chosen = std::string("method.name=") + method;
    run({chosen, "inputs.a=[0,2]"});
    const std::size_t stored = rows_of_runs();
    const Json wider = run({chosen});
    EXPECT_NEAR(posterior_mean("a"), 4, 0.25) << method;
    EXPECT_GT(rows_of_runs(), stored);
    EXPECT_LE(wider["simulator_runs"], 450);
  }
}

TEST_F(StoredRuns, OutsideNarrowedRangesAreSetAsideAndComeBack) {
  run();
  const Json narrower = run({"inputs.a=[4,6]"});
  EXPECT_NEAR(posterior_mean("a"), 4.2, 0.12);  // the mean of a half-normal
  EXPECT_THAT(narrower["unused"][0]["why"].get<std::string>(), HasSubstr("outside the present"));
  EXPECT_EQ(rows_of_runs(), narrower["simulator_runs"]);
  EXPECT_THAT(run({"method.max_runs=600"})["unused"], testing::IsEmpty());
  EXPECT_NEAR(posterior_mean("a"), 4, 0.15);
}

TEST_F(StoredRuns, GiveAFreedInputTheValueOfItsConstant) {
  run();
  run({"simulator.constants={b: null}", "inputs.b=[0,3]", "method.max_runs=700"});
  const std::vector<double> slopes = lab::read_columns(lab.path("out/runs.csv"), {"b"}).values();
  EXPECT_EQ(std::ranges::count(slopes, 1.0), 300);
  EXPECT_EQ(slopes.size(), 700);
  // Least squares on four days gives an sd of 0.5 / sqrt(5).
  const std::vector<double> draws =
      lab::read_columns(lab.path("out/posterior.csv"), {"b"}).values();
  EXPECT_NEAR(mean_of(draws), 1, 0.15);
  EXPECT_NEAR(std::sqrt(variance_of(draws)), 0.224, 0.08);
  expect_refusal({"simulator.constants={b: null}", "inputs.b=[0,3]", "inputs.c=[0,1]"},
                 "its value in the stored runs is unknown");
}

TEST_F(StoredRuns, OfAShorterHorizonAreNotTakenForRunsThatEnded) {
  for (const char* method : {"posterior", "history_matching"}) {
    remove_all(lab.path("out"));
    const lab::Words same{std::string("method.name=") + method, "after_end=zero"};
    run(same);
    const Json longer = run({same[0], same[1], "simulator.constants.days=8",
                             "targets.y[8]={value: 12.5, sd: 0.01}", "method.max_runs=600"});
    // The new day says 4.5 with an sd of 0.3.
    EXPECT_NEAR(posterior_mean("a"), 4.2, 0.15) << method;
    EXPECT_THAT(longer["warnings"].dump(), Not(HasSubstr("ended before")));
    if (method != std::string("posterior")) continue;
    const std::vector<double> tried = lab::read_columns(lab.path("out/runs.csv"), {"a"}).values();
    EXPECT_LT(variance_of(std::span(tried).subspan(300)), 1) << "the earlier part guides new runs";
  }
}

TEST_F(StoredRuns, OfAShorterHorizonDoNotSpoilTheEmulatorOfAWholeSeries) {
  // The line's own noise is kept, since it is drawn day by day and so survives a later end.
  model.edit(
      "out['y'] = [math.sin(p['a'] * t / 20) + (y - p['a'] - t) / 30 "
      "for t, y in enumerate(out['y'], 1)]");
  const lab::Words same{"targets={}", "outputs=[y]",
                        "method={name: emulation, sensitivity: false}"};
  run({same[0], same[1], same[2], "simulator.constants.days=10", "method.max_runs=120"});
  run({same[0], same[1], same[2], "simulator.constants.days=30", "method.max_runs=180"});
  for (const double a : {1.3, 4.4, 8.1}) {
    const NamedTable predicted = lab.predict(Matrix(1, 1, a));
    for (const int day : {5, 20, 30})
      EXPECT_NEAR(lab::column(predicted, fmt::format("y[{}].mean", day))[0], std::sin(a * day / 20),
                  0.04)
          << a << " " << day;
  }
}

TEST_F(StoredRuns, InDataMayHaveAShorterHorizonToo) {
  Random random(lab::shifted(1));
  std::string table = "a,y[1],y[2]\n";
  for (int row = 0; row < 100; ++row) {
    const double a = 3 + 2 * random.uniform();
    table += fmt::format("{},{},{}\n", a, random.normal(a + 1, 0.3), random.normal(a + 2, 0.3));
  }
  lab.write("short.csv", table);
  for (const char* rule : {"after_end=missing", "after_end=zero"}) {
    remove_all(lab.path("out"));
    EXPECT_THAT(run({"data=short.csv", rule})["warnings"].dump(), Not(HasSubstr("ended before")));
    EXPECT_NEAR(posterior_mean("a"), 4, 0.15) << rule;
  }
}

TEST_F(StoredRuns, AProjectionNamesChangesThatWouldNotReachTheModel) {
  run();
  EXPECT_THAT(project("late: {constants: {dayz: 9}}"),
              Contains(HasSubstr("no constant 'dayz', but it had 'days'")));
  std::string edited = lab::read_file(lab.path("study.yaml"));
  lab.write("study.yaml", edited.replace(edited.find("days: 4"), 7, "days: 9"));
  EXPECT_THAT(project("base: {}"), Contains(HasSubstr("has been edited since the fit")));
}

TEST_F(StoredRuns, AProjectionKeepsToTheObservationsThatWereFitted) {
  lab.write("seen.csv", "day,y\n1,5\n2,6\n");
  run({"targets={}", "observations={file: seen.csv, sd: 0.4}"});
  project("base: {}");
  const double before = projected("base", "sum(y)");
  lab.write("seen.csv", "day,y\n1,7\n2,8\n9,15\n");
  EXPECT_THAT(project("base: {}"), Contains(HasSubstr("observations have changed")));
  EXPECT_EQ(projected("base", "sum(y)"), before);
}

TEST_F(StoredRuns, AreNotOutdatedByTheClock) {
  model.edit("out['elapsed'] = 1");
  run();
  project("base: {}");
  model.edit("out['elapsed'] = 2");
  run();
  EXPECT_TRUE(exists(lab.path("out/projection.csv")));
}

TEST_F(StoredRuns, AnEditBetweenTwoScenariosIsNoticed) {
  model.edit("p.get('edit') and open(folder + '/k.txt', 'w').write('2')");
  run();
  EXPECT_THAT(project("base: {}\nother: {constants: {edit: true}}"),
              Contains(HasSubstr("edited while the scenarios")));
}

TEST_F(StoredRuns, LoseOnlyTheOutputsThatAnEditChanged) {
  run();
  project("base: {}");
  model.edit("out['z'] += 100");
  run();
  EXPECT_FALSE(exists(lab.path("out/projection.csv")));
  EXPECT_EQ(run({"method.max_runs=400"})["simulator_runs"], 400);
  const auto given = finite_values(lab::read_columns(lab.path("out/runs.csv"), {"z"}).values());
  EXPECT_EQ(given.size(), 100);
  EXPECT_GT(std::ranges::min(given), 99);
  model.edit("pass");
  run({"method.max_runs=600", "targets={z: {value: 9, sd: 0.01}}"});
  EXPECT_NEAR(posterior_mean("a"), 4.48, 0.1);
}

TEST_F(StoredRuns, OfAModelThatCannotRepeatItselfGoOnWithAWarning) {
  model.edit("pass", "pass");
  run();
  EXPECT_THAT(run({"method.max_runs=400"})["warnings"].get<lab::Words>(),
              Contains(HasSubstr("differs between two runs with one seed")));
}

TEST_F(StoredRuns, AProjectionShowsEveryOutputOfAnExtendedModel) {
  run();
  model.edit("out['cost'] = 100 * p.get('treat', 0) + p['days']");
  EXPECT_THAT(project("none: {}\ntreat: {constants: {treat: 1}}"),
              Not(Contains(HasSubstr("changed"))));
  EXPECT_EQ(projected("treat", "cost"), 104);
  EXPECT_EQ(projected("treat - none", "cost"), 100);
  EXPECT_EQ(projected("treat - none", "sum(y)"), 0);
}

TEST_F(StoredRuns, AProjectionNeverPairsTheRunsOfTwoModels) {
  run();
  project("base: {}");
  const double before = projected("base", "sum(y)");
  model.set_factor(2);
  EXPECT_THAT(project("base: {}\nsame: {a: {plus: 1e-9}}"),
              Contains(HasSubstr("changed since the fit")));
  EXPECT_NEAR(projected("same - base", "sum(y)"), 0, 1e-6);
  model.set_factor(1);
  model.take_calls();
  project("base: {}");
  EXPECT_EQ(projected("base", "sum(y)"), before);
  EXPECT_LE(model.take_calls(), 12);
}

TEST_F(StoredRuns, AProjectionOfANamedVersionRefusesAnEdit) {
  run({"simulator.version=one"});
  model.set_factor(2);
  EXPECT_THAT([&] { project("base: {}"); },
              ThrowsMessage<InputError>(HasSubstr("changed since the fit")));
}

TEST_F(StoredRuns, ResultsOfTheLastAnalysisGoWhenTheNextBegins) {
  run();
  project("base: {}");
  run();
  EXPECT_TRUE(exists(lab.path("out/projection.csv")));
  run({"method.max_runs=400"});
  EXPECT_FALSE(exists(lab.path("out/projection.csv")));
  lab.interrupt_after(20);
  EXPECT_THROW(run({"method.max_runs=600", "targets.z=[7,9]"}), Cancelled);
  EXPECT_FALSE(exists(lab.path("out/posterior.csv")));
  EXPECT_FALSE(exists(lab.path("out/summary.json")));
}

TEST_F(StoredRuns, AProjectThatWasMovedOrCopiedUsesItsOwnFiles) {
  lab.write("study.yaml", lab::LineModel::study);
  const lab::Outcome outcome = lab::shell(
      lab,
      "mkdir one && mv model.py k.txt study.yaml one && winnow run one/study.yaml --out one/out && "
      "mv one two && winnow project two/out --draws 50 && cp -r two three && echo 2 >three/k.txt "
      "&& "
      "winnow project three/out --draws 50");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(lab::read_file(lab.path("two/out/projection.json")), Not(HasSubstr("changed")));
  EXPECT_THAT(lab::read_file(lab.path("three/out/projection.json")), HasSubstr("changed"));
}

TEST(Predictions, BeyondAConstraintAreCalledExtrapolated) {
  lab::Lab lab;
  lab.run("simulator: sine\nconstraints: [x < 20]\nmethod: {name: emulation, max_runs: 20}");
  const std::array points{10.0, 30.0};
  EXPECT_THAT(jobs::predict(lab.path("out"), Matrix::copy_of(points.data(), 2, 1), lab.workers())
                  .extrapolated,
              testing::ElementsAre(false, true));
}

TEST(SingleStep, IsASeriesWhetherItComesAsAListOrAsANumber) {
  const lab::Lab lab(1);
  const lab::LineModel model(lab);
  const std::array points{1.0, 1.0, 3.0};
  for (const char* alone : {"[5]", "5"}) {
    model.edit(fmt::format("out = dict(y={} if p['a'] < 2 else [5, 6, 7])", alone));
    for (const char* named : {"outputs=[y]", "outputs=['y[2]']"}) {
      const Stage runs = lab.simulate(lab::LineModel::study, Matrix::copy_of(points.data(), 3, 1),
                                      1, {"targets={}", named, "after_end=zero"});
      EXPECT_THAT(runs.outputs.values(), testing::ElementsAre(5, 0, 0, 5, 0, 0, 5, 6, 7))
          << alone << named;
    }
  }
}

TEST(ReturnedRuns, ServeAnOutputThatIsNamedLater) {
  const lab::Lab lab;
  lab.write("study.yaml",
            "inputs: {a: [0, 1]}\noutputs: [y]\nmethod: {name: emulation, max_runs: 20}");
  const std::string answer =
      R"(awk -F, 'NR == 1 { print $0 ",y,z"; next } { print $0 "," $1 "," 2 * $1 }' $ask >$reply)";
  ASSERT_EQ(lab::shell(lab, lab::by_tables("study.yaml", "out", answer)).status, 0);
  EXPECT_EQ(lab::summary_in(lab, "out")["unused"][0]["what"], "the column 'z'");
  ASSERT_EQ(lab::shell(lab, "winnow run study.yaml --out out --set 'outputs=[z, y]'").status, 0);
  const Matrix runs = lab::read_columns(lab.path("out/runs.csv"), {"y", "z"});
  ASSERT_EQ(runs.rows(), 20);
  for (std::size_t i = 0; i < runs.rows(); ++i) EXPECT_NEAR(runs(i, 1), 2 * runs(i, 0), 1e-5);
}

}  // namespace
}  // namespace winnow
