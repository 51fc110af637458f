#include <fmt/format.h>
#include <gmock/gmock.h>

#include "numerics/statistics/statistics.hpp"
#include "support/outcome_trials.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

std::string ask(const std::string& simulator, const std::string& outcome,
                const std::string& more = "") {
  return "simulator: {name: " + simulator + "}\noutcome: " + outcome +
         "\nmethod: {name: outcome_sampling, max_runs: 1500}\n" + more;
}

class EachSampler : public testing::TestWithParam<std::string> {
 protected:
  static lab::Words with(lab::Words settings = {}) {
    settings.push_back("method.sampler=" + GetParam());
    return settings;
  }
};

TEST_P(EachSampler, FindsBothModesAndOneChanceInTenThousand) {
  for (const std::string name : {"two_modes", "rare"}) {
    std::vector<double> errors;
    std::vector<double> distances;
    std::vector<double> relative_ses;
    for (int seed = 1; seed <= 10; ++seed) {
      const auto trial = lab::try_known_outcome(
          name, with({"method.max_runs=3000", fmt::format("seed={}", seed)}));
      errors.push_back((trial.probability - trial.truth) / trial.se);
      distances.push_back(trial.distance);
      relative_ses.push_back(trial.se / trial.truth);
    }
    EXPECT_LT(mean_of(relative_ses), 0.15) << name;
    EXPECT_LT(std::abs(mean_of(errors)), 1) << name;
    EXPECT_LT(variance_of(errors), 2.5) << name;
    EXPECT_LT(quantile_of(distances, 0.5), GetParam() == "mcmc" ? 0.13 : 0.05) << name;
  }
}

TEST_P(EachSampler, GivesThePapersPhylogenyFigureAndMap) {
  lab::Lab lab;
  const Json summary = lab.run("configs/phylogeny.yaml", with());
  EXPECT_NEAR(summary["probability"], 0.116, GetParam() == "mcmc" ? 0.025 : 0.015);
  EXPECT_LE(summary["simulator_runs"], 5000);
  EXPECT_EQ(summary["complement"]["agrees"], true);
  EXPECT_LT(lab::Surface::phylogeny(100).error(lab).first, GetParam() == "mcmc" ? 0.08 : 0.025);
}

TEST_P(EachSampler, BoundsAnOutcomeThatNeverHappens) {
  lab::Lab lab;
  const Json never =
      lab.run(ask("event, shift: -50", "happens == 1"), with({"method.complement=false"}));
  EXPECT_EQ(never["status"], "never_seen");
  EXPECT_EQ(never["probability"], 0);
  EXPECT_NEAR(never["probability_upper_bound"], 3.0 / 1500, 1e-5);
  EXPECT_THAT(lab.answer().findings[0], HasSubstr("below 0.002"));
  EXPECT_LT(lab.predict(Matrix(1, 2, 0.5)).values(0, 0), 0.01);
  const Json always = lab::Lab().run(ask("event, shift: 50", "y > 0"), with());
  EXPECT_EQ(always["probability"], 1);
  EXPECT_GT(always["probability_se"], 0);
}

TEST_P(EachSampler, HonoursPriorsConstraintsAndWholeNumbers) {
  // Given a <= 2, a normal is above 1 with this chance; doses is 4 once in four; the rate is free.
  const double truth = (normal_cdf(2) - normal_cdf(1)) / normal_cdf(2) / 4;
  lab::Lab lab;
  const Json summary =
      lab.run(ask("ishigami", "x1 > 1 and x2 == 4",
                  "inputs:\n  x1: {range: [-9, 9], prior: {name: normal, mean: 0, sd: 1}}\n  x2: "
                  "{range: [1, 4], type: integer}\n"
                  "  x3: {range: [0.01, 100], scale: log}\nconstraints: [x1 <= 2]"),
              with({"method.max_runs=4000"}));
  EXPECT_NEAR(summary["probability"], truth, 3 * summary["probability_se"].get<double>());
  EXPECT_LT(summary["probability_se"], 0.1 * truth);
  const Matrix draws = lab::read_columns(lab.path("out/samples.csv"), lab::numbered("x", 3));
  EXPECT_THAT(draws.column(0), testing::Each(testing::AllOf(testing::Gt(1), testing::Le(2))));
  EXPECT_THAT(draws.column(1), testing::Each(4));
  EXPECT_NEAR(std::log10(quantile_of(draws.column(2), 0.5)), 0, 0.5);
  const std::array points{1.4, 4., 1., -1., 4., 1.};
  const Matrix chances = lab.predict(Matrix::copy_of(points.data(), 2, 3)).values;
  EXPECT_GT(chances(0, 0), 0.7);
  EXPECT_LT(chances(1, 0), 0.05);
}

TEST_P(EachSampler, WritesTheSameFilesOnAnyThreadsAndAfterAnyStop) {
  lab::Lab whole(1);
  lab::Lab broken(3);
  const std::string study = ask("event", "y > 0");
  const Json summary = whole.run(study, with());
  for (const long runs : {20, 300, 500, 450}) {
    broken.interrupt_after(runs);
    EXPECT_THROW(broken.run(study, with()), Cancelled);
  }
  EXPECT_EQ(broken.run(study, with())["probability"], summary["probability"]);
  for (const char* file : {"out/runs.csv", "out/samples.csv"})
    EXPECT_EQ(lab::read_file(broken.path(file)), lab::read_file(whole.path(file)));
  const Json more = whole.run(study, with({"method.max_runs=4000"}));
  EXPECT_EQ(more["simulator_runs"], 4000);
  EXPECT_LT(more["probability_se"], summary["probability_se"]);
}

TEST_P(EachSampler, CountsAFailedRunAgainstTheOutcomeAndSaysSo) {
  lab::Lab lab;
  const Json summary = lab.run(ask("awkward, throw_above: 0.8", "y > 0.5"), with());
  EXPECT_NEAR(summary["probability"], 0.3, 0.05);
  EXPECT_NEAR(summary["failed_share"], 0.2, 0.13);
  EXPECT_THAT(lab.answer().worries, testing::Contains(HasSubstr("may be higher")));
}

INSTANTIATE_TEST_SUITE_P(OutcomeSampling, EachSampler, testing::Values("classifier", "mcmc"),
                         [](const auto& test) { return test.param; });

TEST(OutcomeSampling, StaysUnbiasedWithAnEmulatorThatIsWrong) {
  // The nearest run in the first input alone is sure of itself, and often wrong.
  std::vector<double> errors;
  int covered = 0;
  for (int seed = 1; seed <= 60; ++seed) {
    const auto trial = lab::try_known_outcome(
        "slope", {"emulator=nearest", "method.max_runs=500", fmt::format("seed={}", seed)});
    errors.push_back(trial.probability - trial.truth);
    covered += trial.covered() ? 1 : 0;
  }
  EXPECT_LT(std::abs(mean_of(errors)), 3 * std::sqrt(variance_of(errors) / 60));
  EXPECT_GE(covered, 52);
}

TEST(OutcomeSampling, LearnsANewQuestionFromTheOldRuns) {
  lab::Lab lab;
  lab.run(ask("event", "y > 0"));
  EXPECT_THAT([&] { lab.run(ask("event", "y < 0")); },
              testing::ThrowsMessage<InputError>(HasSubstr("1500 from another question")));
  const Json summary = lab.run(ask("event", "y < 0"), {"method.max_runs=1800"});
  EXPECT_NEAR(summary["probability"], 1 - 0.3044, 0.06);
  EXPECT_NEAR(lab.predict(Matrix(1, 2, 0.5)).values(0, 0), normal_cdf(0.75), 0.06);
}

TEST(OutcomeSampling, SaysWhatIsWrongWithTheQuestion) {
  for (const auto& [study, complaint] :
       {std::pair{ask("event", "z > 0"), "yaml:2: "},
        {ask("event", "y"), "cannot read the condition"},
        {"simulator: event\nmethod: outcome_sampling", "needs 'outcome:'"}}) {
    EXPECT_THAT([&text = study] { lab::Lab().run(text); },
                testing::ThrowsMessage<InputError>(HasSubstr(complaint)));
  }
}

}  // namespace
}  // namespace winnow
