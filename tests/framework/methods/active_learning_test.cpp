#include <fmt/format.h>
#include <gmock/gmock.h>

#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/learning_trials.hpp"

namespace winnow {
namespace {

const std::string paper_rule = "acquisition={name: active_learning, rule: resampling}";

std::string learn(const std::string& simulator, const std::string& more = "") {
  return "simulator: {name: " + simulator + "}\nmethod: active_learning\n" + more;
}

Matrix points_run(const lab::Lab& lab, const lab::Words& inputs) {
  return lab::read_columns(lab.path("out/runs.csv"), inputs);
}

TEST(ActiveLearning, FindsForrestersMinimumByEitherRule) {
  for (const std::string& rule : {std::string(), paper_rule}) {
    lab::Lab lab;
    const Json summary = lab.run(learn("forrester"), {rule});
    EXPECT_EQ(summary["status"], "converged");
    EXPECT_LT(summary["simulator_runs"], 25);
    const Json& lowest = summary["best"]["y"]["minimum"];
    EXPECT_NEAR(lowest["inputs"]["x"], 0.75725, 1e-3);
    EXPECT_NEAR(lowest["mean"], -6.02074, 4 * lowest["sd"].get<double>() + 1e-5);
    EXPECT_EQ(summary["best"]["y"]["maximum"]["inputs"]["x"], 1);
    EXPECT_EQ(summary["accuracy"]["y"].contains("largest_range"), !rule.empty());
    EXPECT_THAT(lab.answer().findings,
                testing::Contains(testing::HasSubstr("lowest predicted y is -6.02")));
  }
}

TEST(ActiveLearning, StartsAtTheVerticesAndStopsAsThePaperDoes) {
  lab::Lab lab;
  const Json summary =
      lab.run("configs/prostate.yaml",
              {"simulator.men=500000", paper_rule, "method.batch=1", "method.se_threshold=0.5",
               "method.range_threshold=0.5", "method.quiet_rounds=5"});
  const Matrix points = points_run(lab, lab::numbered("x", 4));
  const std::array vertices{.5, .5, .5, .5, .5, .5, .5, 6., .5, .5,
                            6., 6., .5, 6., 6., 6., 6., 6., 6., 6.};
  EXPECT_THAT(find_rows(Matrix::copy_of(vertices.data(), 5, 4), points),
              testing::Each(testing::Lt(5)));
  for (std::size_t i = 0; i < points.rows(); ++i)
    EXPECT_TRUE(std::ranges::is_sorted(points.row(i)));
  const Json& rounds = summary["rounds"];
  EXPECT_EQ(rounds[0]["runs"], 12);
  EXPECT_EQ(rounds.size(), points.rows() - 11);
  for (std::size_t back = 1; back <= 5; ++back) {
    const Json& round = rounds[rounds.size() - back]["outputs"]["life_days_gained"];
    EXPECT_LE(round["largest_range"], 0.5);
    EXPECT_LE(round["largest_se"], 0.5);
  }
  EXPECT_NEAR(summary["best"]["life_days_gained"]["maximum"]["inputs"]["x4"], 0.5, 0.1);
}

/// The largest errors of `runs` chosen runs and of twice as many spread ones, summed over the
/// seeds.
std::pair<double, double> chosen_and_spread(const lab::Landscape& landscape, std::size_t runs,
                                            std::initializer_list<std::uint64_t> seeds) {
  double chosen = 0;
  double spread = 0;
  for (const std::uint64_t seed : seeds) {
    chosen += lab::try_chosen_runs(landscape, std::array{runs}, {fmt::format("seed={}", seed)})[0]
                  .largest;
    spread += lab::try_spread_runs(landscape, std::array{runs, 2 * runs}, seed)[1].largest;
  }
  return {chosen, spread};
}

TEST(ActiveLearning, BeatsTwiceAsManySpreadRunsOnProstate) {
  const auto landscape = lab::Landscape::prostate(3, 5000000);
  EXPECT_EQ(landscape.points.rows(), 4301);
  const auto [chosen, spread] = chosen_and_spread(landscape, 40, {1, 2, 3});
  EXPECT_LT(chosen, spread);
}

TEST(ActiveLearning, BeatsTwiceAsManySpreadRunsOnASlantedRidge) {
  const auto landscape = lab::Landscape::of("ridge", "simulator: ridge\n");
  const auto [chosen, spread] = chosen_and_spread(landscape, 50, {101, 102, 103, 104, 105});
  EXPECT_LT(chosen, spread);
}

TEST(ActiveLearning, FollowsWavesAcrossEightInputs) {
  std::vector<double> errors;
  for (int draw = 1; draw <= 5; ++draw) {
    const auto landscape = lab::Landscape::of(
        "wave", fmt::format("simulator: {{name: random_function, family: oscillatory, inputs: 8, "
                            "draw: {}}}\n",
                            lab::shifted(draw)));
    errors.push_back(lab::try_chosen_runs(landscape, std::array<std::size_t, 1>{50}, {})[0].rmse);
  }
  // The output's sd is 1, and an emulator that misses the direction errs by about 0.3.
  EXPECT_LT(quantile_of(errors, 0.5), 0.05);
}

TEST(ActiveLearning, ClaimsAnAccuracyThatHoldsAndIsNotIdle) {
  for (const std::string toy : {"borehole", "forrester"}) {
    const auto landscape = lab::Landscape::of(toy, "simulator: {name: " + toy + "}\n");
    int held = 0;
    std::vector<double> slack;
    for (int seed = 101; seed <= 110; ++seed) {
      const lab::Claim claim = lab::try_claim(landscape, {fmt::format("seed={}", seed)});
      held += claim.holds() ? 1 : 0;
      slack.push_back(claim.claimed.largest / claim.found.largest);
    }
    EXPECT_GE(held, 9) << toy;
    // Forrester's error falls so fast with each run that its claim is about eight times as large.
    EXPECT_LT(quantile_of(slack, 0.5), toy == "forrester" ? 20 : 8) << toy;
  }
}

TEST(ActiveLearning, SpendsMoreRunsWhereTheNoiseIsLarge) {
  std::vector<double> noisy_runs;
  std::vector<double> distinct;
  for (int seed = 1; seed <= 7; ++seed) {
    lab::Lab lab;
    const Json summary =
        lab.run(learn("yuanwahba"),
                {"method.max_runs=400", "method.se_threshold=0", "seed=" + std::to_string(seed)});
    EXPECT_EQ(summary["simulator_runs"], 400);
    EXPECT_EQ(summary["status"], "budget_spent");
    const Matrix points = points_run(lab, {"x"});
    noisy_runs.push_back(static_cast<double>(
        std::ranges::count_if(points.values(), [](double x) { return x < 0.5; })));
    // Each replicate has exactly its point's inputs.
    EXPECT_EQ(summary["points"], Sites(points).size());
    distinct.push_back(summary["points"]);
  }
  EXPECT_GT(quantile_of(noisy_runs, 0.5), 260);
  // Both new points and replicates were chosen.
  EXPECT_THAT(quantile_of(distinct, 0.5), testing::AllOf(testing::Gt(14), testing::Lt(100)));
}

TEST(ActiveLearning, MeetsEachOutputsOwnThreshold) {
  const std::string study = learn("sirs_ode", "outputs: [nS, nI]");
  const Json loose = lab::Lab().run(study, {"method.se_threshold=[20, 20]"});
  const Json tight = lab::Lab().run(study, {"method.se_threshold=[20, 2]"});
  EXPECT_EQ(tight["status"], "converged");
  EXPECT_LE(tight["accuracy"]["nI"]["largest_se"], 2);
  EXPECT_GT(tight["simulator_runs"], loose["simulator_runs"]);
  EXPECT_THAT([&] { lab::Lab().run(study, {"method.se_threshold=[1, 2, 3]"}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("one for each of nS and nI")));
}

TEST(ActiveLearning, WritesTheSameFilesOnAnyThreadsAndAfterAnyStop) {
  for (const std::string& study :
       {learn("friedman, noise: 1"),
        learn("ishigami", "acquisition: {name: active_learning, rule: resampling}")}) {
    const lab::Words settings{
        study.find("noise") != std::string::npos ? "method.max_runs=110" : "method.max_runs=40",
        "method.batch=8"};
    lab::Lab whole(1);
    lab::Lab broken(3);
    const Json summary = whole.run(study, settings);
    for (const long runs : {5, 11, 12, 9}) {
      broken.interrupt_after(runs);
      EXPECT_THROW(broken.run(study, settings), Cancelled);
    }
    EXPECT_EQ(broken.run(study, settings)["rounds"], summary["rounds"]);
    EXPECT_EQ(lab::read_file(broken.path("out/runs.csv")),
              lab::read_file(whole.path("out/runs.csv")));
    EXPECT_EQ(summary["rounds"][1]["runs"].get<int>() - summary["rounds"][0]["runs"].get<int>(), 8);
  }
}

TEST(ActiveLearning, KeepsItsRunsWhenTheThresholdIsLowered) {
  lab::Lab lab;
  const Json first = lab.run(learn("friedman"), {"method.se_threshold=1"});
  const Json second = lab.run(learn("friedman"), {"method.se_threshold=0.01"});
  EXPECT_EQ(second["rounds"][0]["runs"], first["simulator_runs"]);
  EXPECT_LE(second["accuracy"]["y"]["largest_se"], 0.01);
}

TEST(ActiveLearning, StopsWhenEveryWholeSettingHasBeenRun) {
  lab::Lab lab;
  const Json summary = lab.run(learn("ishigami",
                                     "inputs: {x1: {range: [0, 2], type: integer}, x2: {range: [0, "
                                     "3], type: integer}, x3: 1}\nconstraints: [x1 <= x2]"));
  EXPECT_EQ(summary["stop_reason"], "exhausted");
  EXPECT_EQ(summary["status"], "converged");
  EXPECT_EQ(summary["simulator_runs"], 9);
  EXPECT_EQ(Sites(points_run(lab, {"x1", "x2"})).size(), 9);
}

TEST(ActiveLearning, GivesUpWhereRunsFail) {
  std::vector<double> failures;
  for (int seed = 1; seed <= 7; ++seed) {
    const Json summary =
        lab::Lab().run(learn("awkward, throw_above: 0.7"), {fmt::format("seed={}", seed)});
    EXPECT_EQ(summary["status"], "converged");
    EXPECT_NEAR(summary["failing_share"], 0.3, 0.06);
    EXPECT_LT(summary["best"]["y"]["maximum"]["inputs"]["x"], 0.77);
    failures.push_back(summary["failed_runs"]);
  }
  EXPECT_LT(mean_of(failures), 20);
}

TEST(ActiveLearning, TakesAFailureByChanceForNoMoreThanThat) {
  double share = 0;
  for (int seed = 1; seed <= 5; ++seed) {
    const Json summary =
        lab::Lab().run(learn("awkward, fail: 0.15"), {fmt::format("seed={}", seed)});
    EXPECT_GT(summary["failed_runs"], 0);
    share += summary["failing_share"].get<double>() / 5;
  }
  EXPECT_LT(share, 0.08);
}

TEST(ActiveLearning, WorksWithOtherEmulatorsAndManyInputs) {
  const Json nearest =
      lab::Lab().run(learn("sine"), {"emulator=nearest", "method.se_threshold=0.1"});
  EXPECT_EQ(nearest["status"], "converged");
  EXPECT_THROW(lab::Lab().run(learn("sine"), {"emulator=nearest", paper_rule}), InputError);
  const Json wide =
      lab::Lab().run(learn("wingweight, inert: 8"), {paper_rule, "method.max_runs=70"});
  EXPECT_LT(wide["validation"]["y"]["leave_one_out"]["rmse"], 3);  // its sd is 48
}

TEST(ActiveLearning, KeepsAnAcquisitionsStateThroughAStop) {
  lab::Lab lab;
  lab.interrupt_after(7);
  EXPECT_THROW(lab.run(learn("forrester"), {"acquisition=walker"}), Cancelled);
  EXPECT_EQ(lab.run(learn("forrester"), {"acquisition=walker"})["stop_reason"], "exhausted");
  const Matrix points = points_run(lab, {"x"});
  ASSERT_EQ(points.rows(), 10);
  for (int step = 1; step <= 6; ++step)
    EXPECT_NEAR(points(3 + step, 0), step / 8.0 + (3 + step) / 1000.0, 1e-12);
}

}  // namespace
}  // namespace winnow
