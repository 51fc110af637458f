#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "jobs.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/scenarios/measures.hpp"
#include "support/adapters.hpp"
#include "support/posterior_trials.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// A random walk whose tenth place is seen to be 5, with an sd of 1. The drift is then normal, with
/// a mean of 0.5 and a variance of 11 / 100.
class ProjectedWalk : public testing::Test {
 protected:
  void SetUp() override { lab.run(study); }

  Json project(jobs::ProjectRequest request, const std::string& scenarios = "") {
    if (request.folder.empty()) request.folder = lab.path("out");
    if (!scenarios.empty()) request.scenarios = lab.write("scenarios.yaml", scenarios);
    request.with_report = false;
    return jobs::project(request, lab.workers()).summary;
  }
  double cell(const std::string& file, const lab::Words& start, const std::string& column) const {
    const Table table = Table::read(lab.path("out") / file, {"scenario", "output"});
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (std::ranges::equal(
              first_indices(start.size()), start,
              [&](std::size_t k, const std::string& text) { return table.text(row, k) == text; }))
        return table.number(row, table.require(column));
    }
    throw std::runtime_error(fmt::format("{} has no row {}", file, fmt::join(start, ",")));
  }
  void expect_normal(const lab::Words& row, double mean, double sd) const {
    for (std::size_t k = 0; k < projection::band_levels.size(); ++k) {
      const std::string name = projection::band_names.at(k);
      EXPECT_NEAR(cell("projection.csv", row, name),
                  mean + sd * normal_quantile(projection::band_levels.at(k)), 0.3 * sd)
          << row[0] << row[2] << name;
    }
  }

  lab::Lab lab;
  const std::string study =
      "simulator: random_walk\ntargets: {\"place[10]\": {value: 5, sd: 1}}\nmethod: {name: "
      "posterior, max_runs: 3000}\n";
};

TEST_F(ProjectedWalk, HasTheBandsAndDifferencesOfItsClosedForm) {
  const std::string store = lab::read_file(lab.path("out/study.db"));
  project({.folder = {}, .draws = 2000, .overrides = {"simulator.steps=40"}},
          "A: {}\nB: {drift: {times: 0.5}}\nC: {push: -0.1}");
  EXPECT_THAT(lab::read_file(lab.path("out/projection.csv")),
              testing::StartsWith("scenario,output,time,mean,q025,q05,q25,q50,q75,q95,q975\n"));
  const double sd = std::sqrt(1600 * 0.11 + 40);
  expect_normal({"A", "place", "40"}, 20, sd);
  // On the same seeds the steps' own noise cancels.
  expect_normal({"B - A", "place", "40"}, -10, 20 * std::sqrt(0.11));
  EXPECT_NEAR(cell("projection.csv", {"C - A", "place", "40"}, "q025"), -4, 1e-9);
  EXPECT_NEAR(cell("projection.csv", {"C - A", "sum(place)", ""}, "mean"), -82, 1e-9);
  EXPECT_NEAR(
      cell("projection_errors.csv", {"A", "place", "40"}, "mean_se") / (sd / std::sqrt(2000)), 1,
      0.1);
  EXPECT_NEAR(cell("projection_errors.csv", {"A", "place", "40"}, "q50_se") /
                  (1.253 * sd / std::sqrt(2000)),
              1, 0.4);
  // B is lowest where half of the drift is more than 0.1.
  EXPECT_NEAR(cell("projection_chances.csv", {"B", "place", "40"}, "lowest"),
              normal_cdf(0.3 / std::sqrt(0.11)), 0.05);
  EXPECT_EQ(cell("projection_chances.csv", {"A", "place", "40"}, "lowest"), 0);
  EXPECT_NEAR(cell("projection_drivers.csv", {"B - A", "sum(place)", "drift"}, "share"), 1, 1e-6);
  EXPECT_TRUE(lab::read_file(lab.path("out/study.db")) == store);

  project({.folder = {}, .draws = 2000});
  // The sum of 30 places has 465 drifts, and steps that count 30, 29, ... times.
  EXPECT_NEAR(cell("projection_drivers.csv", {"fitted", "sum(place)", "drift"}, "chance_share"),
              9455 / (9455 + 0.11 * 465 * 465), 0.05);
  EXPECT_FALSE(exists(lab.path("out/projection_chances.csv")));
}

TEST_F(ProjectedWalk, PassesThroughTheDataIfConditionedAndCountsThemOnce) {
  const Json summary = project({.folder = {}, .draws = 2000, .conditioned = true});
  EXPECT_GT(summary["effective_draws"], 1000);
  expect_normal({"fitted", "place", "10"}, 5, 1);
  // The place at 30 is three times that at 10, plus noise with a variance of 20 + 400 / 10.
  expect_normal({"fitted", "place", "30"}, 15, std::sqrt(9 + 60));
  const Json few = project({.folder = {}, .conditioned = true, .candidates = 20});
  EXPECT_THAT(few["warnings"].get<lab::Words>(), Contains(HasSubstr("effective draws")));
}

TEST_F(ProjectedWalk, ScoresWhatWasHeldBack) {
  const lab::Words later{"targets.place[20]={value: 10, sd: 1}",
                         "targets.place[35]={value: 200, sd: 1}", "fit_until=10"};
  EXPECT_EQ(lab.run(study, later)["simulator_runs"], lab::summary_in(lab, "out")["simulator_runs"]);
  const Json near = project({.folder = {}, .draws = 2000});
  EXPECT_EQ(near["held_back"]["observations"], 1);
  EXPECT_THAT(near["warnings"].get<lab::Words>(), Contains(HasSubstr("do not reach 1")));
  // At the median only the intervals' widths count: Σ α/2 × 2 z sd, over 3.5.
  const double sd = std::sqrt(400 * 0.11 + 20 + 1);
  EXPECT_NEAR(near["held_back"]["weighted_interval_score"],
              sd * (0.5 * 0.6745 + 0.1 * 1.645 + 0.05 * 1.96) / 3.5, 0.2);
  const Json far = project({.folder = {}, .overrides = {"simulator.steps=35"}});
  EXPECT_EQ(far["held_back"]["coverage_90"], 0.5);
  EXPECT_THAT(far["warnings"].get<lab::Words>(), Contains(HasSubstr("miss many")));
  const Json earlier = project(
      {.folder = {},
       .overrides = {"fit_until=9", "targets.place[5]={value: 2, sd: 1}", "method.discrepancy=1"}});
  EXPECT_EQ(earlier["held_back"]["observations"], 1);
  EXPECT_THAT(earlier["warnings"].get<lab::Words>(),
              AllOf(Contains(HasSubstr("The fit used 1")), Contains(HasSubstr("has no effect"))));
}

TEST_F(ProjectedWalk, ResumesAndGivesTheSameFilesThroughWorkersAndRanks) {
  const std::string scenarios = "scenarios:\n  A:\n  B: {push: 1}";
  lab.interrupt_after(600);
  EXPECT_THROW(project({}, scenarios), Cancelled);
  const auto bands = [&](const std::string& before, const std::string& command) {
    const lab::Outcome outcome =
        lab::shell(lab, before + command + " project out --scenarios scenarios.yaml");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return lab::read_file(lab.path("out/projection.csv")) +
           lab::read_file(lab.path("out/projection_runs.csv"));
  };
  const std::string resumed = bands("", "winnow");
  EXPECT_TRUE(bands("rm -r out/projection*; ", lab::mpirun(3) + "winnow") == resumed);
  EXPECT_TRUE(bands("rm -r out/projection*; isolated() { winnow \"$@\" --isolate; }; ",
                    "isolated") == resumed);
}

TEST_F(ProjectedWalk, RefusesMistakesBeforeAnyRun) {
  for (const auto& [scenarios, cause] :
       {std::pair{"A: {}\nB: {psh: 1}", "scenarios.yaml:2: unknown"},
        {"A: {}\nB: {push: much}", "scenarios.yaml:2"},
        {"[A, B]", "NAME: {"},
        {"A: 3", "NAME: {"},
        {"A: {drift: {time: 2}}", "times"},
        {"A: {name: sine}", "Remove 'name'"}})
    EXPECT_THAT(([&, &text = scenarios] { project({}, text); }),
                testing::ThrowsMessage<InputError>(HasSubstr(cause)));
  EXPECT_THAT([&] { project({.folder = {}, .from_region = true}); },
              testing::ThrowsMessage<InputError>(HasSubstr("only a history match")));
  EXPECT_THAT([&] { project({.folder = {}, .overrides = {"inputs.drift=1"}}); },
              testing::ThrowsMessage<InputError>(HasSubstr("--scenarios")));
  EXPECT_FALSE(exists(lab.path("out/projections")));
  EXPECT_THAT(project({}, "A: {}\nB: {push: 0}")["warnings"].get<lab::Words>(),
              Contains(HasSubstr("gives just what")));
}

TEST_F(ProjectedWalk, AllowsForThePapersDiscrepancyWhenConditionedAndScored) {
  const Json summary =
      lab.run(study,
              {"method={name: history_matching, discrepancy: papers, max_waves: 1}",
               "targets.place[11]={value: 5, sd: 1}", "fit_until=10"},
              "papers");
  // The first wave's means spread so widely that Vm is at its limit, three times Vo.
  ASSERT_NEAR(summary["waves"][0]["outputs"]["place[10]"]["discrepancy_sd"], std::sqrt(3), 1e-9);
  remove_all(lab.path("out"));
  rename(lab.path("papers"), lab.path("out"));
  project({.folder = {}, .draws = 2000, .conditioned = true});
  const auto sd_in = [&](const std::string& file, const lab::Words& row) {
    return (cell(file, row, "q95") - cell(file, row, "q05")) / (2 * 1.645);
  };
  // Without Vm it would be 1.
  EXPECT_NEAR(sd_in("projection.csv", {"fitted", "place", "10"}), 2, 0.3);
  const Matrix ends = lab::read_columns(lab.path("out/projection_scores.csv"), {"q05", "q95"});
  // The observation adds Vo, and Vm adds a tenth of the runs' variance.
  EXPECT_NEAR(square((ends(0, 1) - ends(0, 0)) / (2 * 1.645)) - 1,
              1.1 * square(sd_in("projection.csv", {"fitted", "place", "11"})), 1);
}

TEST(ProjectionOfAProgram, SetsOneConstantByItsPathInWorkersToo) {
  lab::Lab lab;
  lab.write("model.awk", "BEGIN { print \"y\"; print x + base + extra }");
  lab.run(
      "simulator:\n  name: command\n  deterministic: true\n  constants: {base: 100, extra: 0}\n"
      "  run: [awk, -v, 'x={x}', -v, 'base={base}', -v, 'extra={extra}', -f, model.awk]\n"
      "inputs: {x: [0, 1]}\ntargets: {y: {value: 100.5, sd: 0.1}}\nmethod: {name: "
      "history_matching, max_runs: 20}");
  lab.write("scenarios.yaml", "A: {}\nB: {constants.extra: 7}");
  for (const std::string flag : {"", " --isolate"}) {
    const lab::Outcome outcome = lab::shell(
        lab,
        "rm -rf out/projections; winnow project out --draws 5 --scenarios scenarios.yaml" + flag);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_NEAR(lab::read_columns(lab.path("out/projection.csv"), {"mean"})(2, 0), 7, 0.01);
  }
}

TEST(ProjectionOfTables, AsksForItsRunsAndTakesThemBack) {
  lab::Lab lab;
  lab.write(
      "study.yaml",
      "inputs: {a: [0, 1]}\ntargets: {y: [0.8, 1.2]}\nmethod: {name: posterior, max_runs: 200}");
  const std::string answer =
      R"(awk -F, 'NR == 1 { print $0 ",y" } NR > 1 { print $0 "," 2 * $1 }')";
  ASSERT_EQ(lab::shell(lab, lab::by_tables("study.yaml", "out", answer + " $ask >$reply")).status,
            0);
  lab.write("scenarios.yaml", "A: {}\nB: {a: {plus: 0.25}}");
  const std::string project = "winnow project out --scenarios scenarios.yaml";
  EXPECT_EQ(lab::shell(lab, project).status, 3);
  const lab::Outcome outcome =
      lab::shell(lab, "for own in out/projections/*/; do " + answer +
                          " $own/next_points.csv >$own/returned/all.csv; done; " + project);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(lab::read_columns(lab.path("out/projection.csv"), {"mean"}).values(),
              testing::Pointwise(testing::DoubleNear(0.03), {1.0, 1.5, 0.5}));
}

TEST(Forecasts, HoldTheSecondHalfOfAnOutbreak) {
  std::vector<double> covered;
  for (std::uint64_t seed = 1; seed <= 8; ++seed)
    covered.push_back(
        lab::SimulatedStudy({"", "simulator: {name: weekly_outbreak, seeds: 10, weeks: 14}"}, seed)
            .forecast(200, 7)["held_back"]["coverage_90"]);
  EXPECT_GT(mean_of(covered), 0.78);
}

}  // namespace
}  // namespace winnow
