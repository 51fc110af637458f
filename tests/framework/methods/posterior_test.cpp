// Posteriors against exact answers, and the checks that say when not to trust one.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "methods/posterior/learned/stacking.hpp"
#include "numerics/sampling/tempering.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/adapters.hpp"
#include "support/posterior_trials.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;

class PosteriorStudy : public testing::Test {
 protected:
  std::vector<double> draws(const std::string& input, const std::string& out = "out") const {
    return lab::read_columns(lab.path(out) / "posterior.csv", {input}).column(0);
  }
  void expect_near(const std::string& input, double mean, double sd,
                   const std::string& out = "out") const {
    EXPECT_NEAR(mean_of(draws(input, out)), mean, 0.3 * sd) << input << " of " << out;
    EXPECT_NEAR(std::sqrt(variance_of(draws(input, out))), sd, 0.15 * sd) << input << " of " << out;
  }
  /// The same on average over three seeds. Gives the last summary.
  Json expect_usually_near(const std::string& study, const std::string& input, double mean,
                           double sd) {
    Json summary;
    std::vector<double> shifts;
    std::vector<double> sds;
    for (int seed = 1; seed <= 3; ++seed) {
      lab::fs::remove_all(lab.path("out"));
      summary = lab.run(study, {fmt::format("seed={}", seed)});
      shifts.push_back(std::abs(mean_of(draws(input)) - mean));
      sds.push_back(std::sqrt(variance_of(draws(input))));
    }
    // A history match's correlations come from few replicates, which moves its mean by about 0.35
    // sd.
    EXPECT_LT(mean_of(shifts), (summary["method"] == "posterior" ? 0.3 : 0.6) * sd)
        << summary["method"] << study;
    EXPECT_NEAR(mean_of(sds), sd, 0.15 * sd) << summary["method"] << study;
    return summary;
  }
  /// One run of a model as its targets, and that run's last value.
  std::pair<std::string, double> observed(const std::string& model,
                                          const std::vector<double>& inputs) const {
    const Stage run =
        lab.simulate(model, Matrix::copy_of(inputs.data(), 1, inputs.size()), 1, {"seed=99"});
    const Problem problem = lab.load(model).problem();
    std::string targets = "\ntargets:\n";
    for (std::size_t j = 0; j < problem.outputs.size(); ++j)
      targets += fmt::format("  \"{}\": {{value: {}, sd: 0}}\n", problem.outputs[j].name,
                             run.outputs(0, j));
    return {model + targets, run.outputs.values().back()};
  }

  lab::Lab lab;
};

TEST_F(PosteriorStudy, OfARandomWalkIsNearTheExactOneByBothMethods) {
  const auto [study, end] = observed("simulator: random_walk", {0.4});
  for (const std::string method : {"posterior", "history_matching"}) {
    const Json summary =
        expect_usually_near(fmt::format("{}method: {{max_runs: 600, name: {}}}", study, method),
                            "drift", end / 30, 1 / std::sqrt(30));
    EXPECT_NEAR(summary["best_fit"]["drift"], summary["inputs"]["drift"]["median"], 0.1) << method;
    // From 600 runs, a mean is uncertain by about 0.2 sd, and the posterior may say so.
    if (summary.value("stop_reason", "") != "budget") {
      EXPECT_THAT(summary["posterior"]["doubts"].get<lab::Words>(),
                  testing::Each(testing::AnyOf(HasSubstr("uncertain by about 0."),
                                               HasSubstr("different shapes"))))
          << method;
    }
    EXPECT_EQ(summary["fit"]["agrees"], true) << method;
  }
}

TEST_F(PosteriorStudy, OfARunningTotalIsNearTheExactOneByBothMethods) {
  const auto [study, total] = observed("simulator: running_total\ninputs: {growth: 0}", {21, 0});
  for (const std::string method : {"posterior", "history_matching"}) {
    expect_usually_near(fmt::format("{}method: {{max_runs: 600, name: {}}}", study, method), "rate",
                        (total + 1) / 20, std::sqrt(total + 1) / 20);
  }
}

TEST_F(PosteriorStudy, OfACountOfZeroOrOneIsGamma) {
  for (const int count : {0, 1}) {
    expect_usually_near(
        fmt::format(
            "simulator: {{name: running_total, times: 1}}\ninputs: {{growth: 0, rate: [0.001, "
            "12]}}\ntargets: {{\"total[1]\": {{value: {}, sd: 0}}}}\nmethod: posterior",
            count),
        "rate", count + 1, std::sqrt(count + 1));
  }
}

TEST_F(PosteriorStudy, FollowsEachLikelihoodAndABound) {
  // The model gives x, all but exactly.
  const std::string study =
      "simulator: awkward\ninputs: {x: [0.01, 1]}\nmethod: {name: posterior, max_runs: "
      "800}\ntargets: ";
  expect_usually_near(study + "{y: {value: 6, trials: 20, likelihood: binomial}}", "x", 7.0 / 22,
                      std::sqrt(7.0 * 15 / (22 * 22 * 23)));
  expect_usually_near(study + "{y: {value: 0.3, sdlog: 0.2, likelihood: log_normal}}", "x",
                      0.3 * std::exp(0.06), 0.3 * std::exp(0.06) * std::sqrt(std::expm1(0.04)));

  lab.run(study + "{y: {value: 0.5, sd: 0.03, discrepancy_sd: 0.04}}", {}, "discrepancy");
  expect_near("x", 0.5, std::hypot(0.03, 0.04, 0.01), "discrepancy");
  lab.run(study + "{y: {min: 0.7}}", {}, "bound");
  expect_near("x", 0.85, 0.3 / std::sqrt(12), "bound");
}

TEST_F(PosteriorStudy, FindsBothModes) {
  const Json summary = lab.run(
      "simulator: {name: sbi, task: two_moons}\ninputs: {theta1: [-1, 1], theta2: [-1, "
      "1]}\ntargets: {x1: {value: -0.3, sd: 0}, x2: {value: 0, sd: 0}}\nmethod: {name: posterior, "
      "max_runs: 800}");
  std::vector<double> sums = draws("theta1");
  std::ranges::transform(sums, draws("theta2"), sums.begin(), std::plus());
  EXPECT_NEAR(
      static_cast<double>(std::ranges::count_if(sums, [](double sum) { return sum > 0; })) / 2000,
      0.5, 0.15);
  for (double& sum : sums) sum = std::abs(sum) / std::numbers::sqrt2;
  EXPECT_NEAR(mean_of(sums), 0.55 + 0.2 / std::numbers::pi, 0.01);
  EXPECT_NEAR(std::sqrt(variance_of(sums)), 0.0315, 0.005);
  // The noise is a crescent, which a normal would match in mean and sd alone.
  EXPECT_FALSE(summary["rounds"].back().contains("emulation"));
  EXPECT_EQ(summary["posterior"]["modes"].size(), 2);
}

TEST_F(PosteriorStudy, TakesACorrelatedPriorByBothMethods) {
  // The data tell of theta1 alone, with a variance of 0.1. Its prior's is 1.
  std::string study =
      "simulator: {name: sbi, task: gaussian_linear_uniform}\ninputs: {theta1: {prior: {name: "
      "normal, mean: 0, sd: 1}}, theta2: {prior: {name: normal, mean: 5, sd: 2}}";
  for (int k = 3; k <= 10; ++k) study += fmt::format(", theta{}: 0", k);
  study +=
      "}\ntargets: {x1: {value: 1.1, sd: 0}}\nprior_correlations: [[theta1, theta2, 0.8]]\nmethod: "
      "{max_runs: 800, name: ";
  for (const std::string method : {"posterior", "history_matching"}) {
    lab.run(study + method + "}", {}, method);
    expect_near("theta1", 1, std::sqrt(1.0 / 11), method);
    expect_near("theta2", 6.6, 2 * std::sqrt(0.36 + 0.64 / 11), method);
  }
  for (const auto& [change, cause] :
       {std::pair{"method.name=emulation", "independent"},
        {"prior_correlations=[[theta1, theta2, 1]]", "positive definite"},
        {"prior_correlations=[[theta1, theta3, 0.1]]", "theta3"},
        {"prior_correlations=[theta1, theta2, 0.1]", "[input, input, correlation]"},
        {"inputs.theta2=[0, 1]", "normal or log_normal"}})
    EXPECT_THAT(([&, &one = change] { lab.run(study + "posterior}", {one}, "refused"); }),
                testing::ThrowsMessage<InputError>(HasSubstr(cause)));
}

TEST_F(PosteriorStudy, SaysWhenTheModelCannotGiveTheData) {
  const std::string study = observed("simulator: random_walk", {0.4}).first;
  const std::string jump = "targets.place[12].value=30";
  for (const std::string method : {"posterior", "history_matching"}) {
    const Json summary = lab.run(
        fmt::format("{}method: {{max_runs: 400, name: {}}}", study, method), {jump}, method);
    EXPECT_EQ(summary["fit"]["agrees"], false) << method;
    EXPECT_THAT(summary["fit"]["targets"].get<lab::Words>(), Contains("place[12]")) << method;
    EXPECT_EQ(summary["posterior"]["reliable"], false) << method;
  }
}

TEST_F(PosteriorStudy, SaysWhenItsRunsAreTooFewAndGoesOnWithMore) {
  const std::string study =
      "simulator: {name: awkward, throw_above: 500}\ninputs: {x: [-1, 500]}\ntargets: {y: {value: "
      "0.5, sd: "
      "0}}\nmethod: posterior";
  const Json early = lab.run(study, {"method.max_runs=40"});
  EXPECT_EQ(early["posterior"]["reliable"], false);
  EXPECT_THAT(early["warnings"].get<lab::Words>(), Contains(HasSubstr("Raise 'max_runs'")));
  const Json later = lab.run(study, {"method.max_runs=100000", "method.tolerance=0.08"});
  EXPECT_EQ(later["status"], "converged");
  EXPECT_EQ(later["posterior"]["reliable"], true);
  EXPECT_LT(later["simulator_runs"], 10000);
  expect_near("x", 0.5, 0.01);
}

TEST_F(PosteriorStudy, OfAHistoryMatchIsDoubtedWhereTheNoiseIsNotNormal) {
  const Json summary = lab.run(
      "simulator: wild\ntargets: {heavy: {value: 10, sd: 0}}\nmethod: {name: history_matching, "
      "max_runs: 600, likelihood: independent}");
  EXPECT_EQ(summary["posterior"]["reliable"], false);
  EXPECT_THAT(summary["warnings"].get<lab::Words>(), Contains(HasSubstr("far from normal")));
}

TEST_F(PosteriorStudy, ComesFromDataAloneOrAsksForMore) {
  Random random(lab::shifted(1));
  std::string table = "a,y\n";
  for (int run = 0; run < 1000; ++run) {
    const double a = random.uniform();
    table += fmt::format("{},{}\n", a, random.normal(2 * a, 0.2));
    if (run == 39) lab.write("few.csv", table);
  }
  lab.write("runs.csv", table);
  const std::string study =
      "data: runs.csv\ninputs: {a: [0, 1]}\ntargets: {y: {value: 1, sd: 0}}\nmethod: posterior";
  EXPECT_EQ(lab.run(study)["status"], "data_used");
  expect_near("a", 0.5, 0.1);
  EXPECT_EQ(lab.run(study, {"data=few.csv"}, "few")["status"], "waiting");
  EXPECT_TRUE(exists(lab.path("few/next_points.csv")));
}

TEST_F(PosteriorStudy, LeavesOutWhereRunsFailAndKeepsToConstraints) {
  lab.run(
      "simulator: {name: awkward, throw_above: 0.5}\nconstraints: x > 0.4\ntargets: {y: {value: "
      "0.5, sd: 0.1}}\nmethod: {name: posterior, max_runs: 500}");
  EXPECT_GT(std::ranges::min(draws("x")), 0.4);
  EXPECT_NEAR(quantile_of(draws("x"), 0.95), 0.496, 0.015);
}

TEST_F(PosteriorStudy, ResumesToTheSameFilesOnAnyThreads) {
  const std::string study = observed("simulator: weekly_outbreak", {2, 4, 5, 0.5}).first +
                            "method: {name: posterior, max_runs: 200, draws: 200}";
  lab.run(study, {}, "unbroken");
  for (const long runs : {30, 70}) {
    lab.interrupt_after(runs);
    EXPECT_THROW(lab.run(study), Cancelled);
  }
  ASSERT_EQ(lab::shell(lab, "winnow run study.yaml --out out --threads 1").status, 0);
  EXPECT_EQ(lab::first_difference(lab, "unbroken", "out"), "");
}

TEST(PosteriorIntervals, HoldTheTruthOfStochasticSeries) {
  // Of these 33 intervals, a right method misses 3 or so, and 9 or more in one study of 200.
  std::vector<double> covered;
  for (const lab::SeriesProblem& problem : lab::series_problems()) {
    for (std::uint64_t seed = 1; seed <= 3; ++seed) {
      const auto fitted = lab::SimulatedStudy(problem, seed).fit(200, {"method.draws=400"});
      covered.insert(covered.end(), fitted.widths.size(), fitted.covered);
    }
  }
  EXPECT_GT(mean_of(covered), 0.75);
}

TEST(Stacking, FindsThePowerThatMakesALikelihoodRightAndTheCheckSeesAWrongOne) {
  // The data are the input plus a standard normal. One density is four times too sure; one is
  // noise.
  Random random(lab::shifted(1));
  Matrix scores(600, 1);
  for (std::size_t i = 0; i < scores.rows(); ++i) scores(i, 0) = random.normal(0, 3);
  std::vector<posterior::StandIn> stand_ins;
  for (std::size_t i = 0; i < scores.rows(); ++i) {
    const double data = random.normal(scores(i, 0), 1);
    posterior::StandIn& one = stand_ins.emplace_back(posterior::StandIn{{}, Matrix(2, 200)});
    for (std::size_t j = 0; j < 200; ++j) {
      one.log_likelihoods(0, j) =
          -2 * square(data - scores(one.points.emplace_back((i + j) % scores.rows()), 0));
      one.log_likelihoods(1, j) = random.normal(0, 3);
    }
  }
  const std::vector<double> weights = posterior::stacking_weights(stand_ins, 2);
  EXPECT_NEAR(weights[0], 0.25, 0.04);
  EXPECT_LT(weights[1], 0.03);
  const InputSpace space({{"a"}});
  EXPECT_NEAR(
      posterior::check_calibration(stand_ins, weights, scores, space, random).coverage_90[0].second,
      0.9, 0.04);
  EXPECT_LT(posterior::check_calibration(stand_ins, std::array{1.0, 0.0}, scores, space, random)
                .coverage_90[0]
                .second,
            0.7);
}

TEST(TemperedDraws, KeepWithinATestThatSeesOnlySomeOfTheMoves) {
  constexpr double edge = 0.3, sd = 0.01;
  Random random(lab::shifted(1));
  std::size_t evaluated = 0;
  std::size_t tested = 0;
  const Evaluate energy = [&](const Matrix& points, double /*ceiling*/) {
    evaluated += points.rows();
    std::vector<double> values = points.column(0);
    for (double& value : values) value = square((value - edge) / sd) / 2;
    return values;
  };
  const Admit admit = [&](const Matrix& points) {
    tested += points.rows();
    return indices_where(points.rows(), [&](std::size_t i) { return points(i, 0) > edge; });
  };
  Matrix start(4000, 1);
  std::generate_n(start.data(), start.rows(), [&] { return random.uniform(edge, 1); });
  const std::vector<double> draws =
      Tempering(start, Tempering::flat, energy, Host(), admit).advance(1, 3, random).column(0);
  // That is half of a normal.
  EXPECT_GT(std::ranges::min(draws), edge);
  EXPECT_NEAR((mean_of(draws) - edge) / sd, std::sqrt(2 / std::numbers::pi), 0.05);
  EXPECT_NEAR(variance_of(draws) / square(sd), 1 - 2 / std::numbers::pi, 0.05);
  EXPECT_LT(tested, 0.8 * evaluated);
}

TEST(TemperedDraws, FollowANarrowNormalAndShowWhenPopulationsDisagree) {
  Random random(lab::shifted(1));
  const Evaluate flat = [](const Matrix& points, double /*ceiling*/) {
    return std::vector<double>(points.rows());
  };
  const Evaluate energy = [](const Matrix& points, double /*ceiling*/) {
    std::vector<double> values = points.column(0);
    for (double& value : values) value = square((value - 0.3) / 1e-4) / 2;
    return values;
  };
  std::vector<Matrix> populations;
  for (int p = 0; p < 4; ++p) {
    Matrix start(500, 2);
    std::generate_n(start.data(), 1000, [&] { return random.uniform(); });
    populations.push_back(Tempering(start, flat, energy, Host()).advance(1, 2, random));
    EXPECT_NEAR(std::sqrt(variance_of(populations.back().column(0))), 1e-4, 1.5e-5);
  }
  EXPECT_LT(mixing_between(populations).r_hat, 1.01);
  for (std::size_t i = 0; i < 500; ++i) populations[0](i, 0) += 2e-4;
  EXPECT_GT(mixing_between(populations).r_hat, 1.3);
  EXPECT_LT(mixing_between(populations).effective_size, 20);
}

}  // namespace
}  // namespace winnow
