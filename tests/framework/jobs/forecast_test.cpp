#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "jobs.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/adapters.hpp"
#include "support/forecast_trials.hpp"
#include "support/posterior_trials.hpp"

namespace winnow {
namespace {

using lab::LinearStudy;
using projection::ConditioningWay;
using testing::Contains;
using testing::HasSubstr;

std::string results_in(const lab::Lab& lab) {
  return lab::read_file(lab.path("out/projection_runs.csv")) +
         lab::read_file(lab.path("out/projection.json"));
}

/// The steps that the linear process has made since this was last asked.
double steps_made() {
  return lab::Lab().simulate("simulator: step_counter", Matrix(1, 1), 1).outputs(0, 0);
}

jobs::ProjectRequest conditioned(std::size_t draws = 500, std::optional<ConditioningWay> way = {}) {
  return {.folder = {}, .draws = draws, .conditioned = true, .way = way};
}

TEST(Forecasts, AgreeWithTheKalmanFilterBothWays) {
  std::map<ConditioningWay, std::vector<double>> means, widths;
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const LinearStudy study(seed);
    for (const ConditioningWay way : {ConditioningWay::filter, ConditioningWay::regression}) {
      jobs::ProjectRequest request = conditioned(4000, way);
      request.candidates = 40'000;
      EXPECT_EQ(study.project(request)["conditioning"]["way"], name_of(way));
      means[way].push_back(study.errors().mean);
      widths[way].push_back(study.errors().width);
      // An output that is never observed is found too.
      EXPECT_NEAR(study.bands("fitted", "twice")(19, 0), 2 * study.bands()(19, 0), 1e-3);
    }
  }
  for (const auto& [way, errors] : means) {
    EXPECT_LT(quantile_of(errors, 0.5), 0.1) << name_of(way);
    EXPECT_LT(quantile_of(widths[way], 0.5), 0.1) << name_of(way);
  }
}

TEST(Forecasts, HoldTheNextDaysOfOutbreaksAndBeatFreshRunsBothWays) {
  std::map<std::optional<ConditioningWay>, std::vector<double>> covered, scores;
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    lab::SimulatedStudy study({"",
                               "simulator: {name: counted_outbreak, days: 44}\ninputs: {r0: [2, "
                               "2.2], days_latent: 3, days_ill: 4}",
                               true},
                              seed);
    for (const auto way :
         {std::optional(ConditioningWay::filter), {ConditioningWay::regression}, {}}) {
      const Json held = study.forecast(200, 30, way)["held_back"];
      covered[way].push_back(held["coverage_90"]);
      scores[way].push_back(held["weighted_interval_score_23"]);
    }
  }
  for (const ConditioningWay way : {ConditioningWay::filter, ConditioningWay::regression}) {
    EXPECT_GT(mean_of(covered[way]), 0.7) << name_of(way);
    EXPECT_LT(mean_of(scores[way]), mean_of(scores[std::nullopt])) << name_of(way);
  }
}

TEST(ParticleFilters, GiveTheKalmanLikelihoodAndTheExactPosterior) {
  const LinearStudy study(4);
  const LinearStudy::Exact exact = study.exact();
  const std::array drifts{exact.drift, exact.drift + 0.3};
  const NamedTable table = jobs::likelihood({.folder = study.lab.path("out"),
                                             .points = Matrix::copy_of(drifts.data(), 2, 1),
                                             .particles = 4000},
                                            study.lab.workers())
                               .table;
  for (std::size_t i = 0; i < drifts.size(); ++i)
    EXPECT_NEAR(table.values(i, 1), study.exact(LinearStudy::seen, drifts.at(i), 0).log_likelihood,
                0.15 + 4 * table.values(i, 2));
  study.project(conditioned(2000));
  const Matrix drift =
      lab::read_columns(study.lab.path("out/projection_inputs.csv"), {"mean", "q05", "q95"});
  EXPECT_NEAR(drift(0, 0), exact.drift, 0.25 * exact.drift_sd);
  EXPECT_NEAR((drift(0, 2) - drift(0, 1)) / (2 * 1.645 * exact.drift_sd), 1, 0.2);
}

TEST(ParticleFilters, ResumeAndGiveTheSameFilesThroughThreadsWorkersAndRanks) {
  LinearStudy study(5);
  const std::string scenarios = "A: {}\nB: {push: 1}";
  study.lab.interrupt_after(15 * 1000);
  EXPECT_THROW(study.project(conditioned(50), scenarios), Cancelled);
  study.lab.interrupt_after(-1);
  steps_made();
  study.project(conditioned(50), scenarios);
  EXPECT_LT(steps_made(), 10 * 1000);
  const std::string resumed = results_in(study.lab);
  for (const std::string& command :
       {lab::mpirun(3) + "winnow project", std::string("winnow project --isolate"),
        std::string("winnow project --threads 1")}) {
    // A damaged file of particles counts as none.
    const lab::Outcome outcome =
        lab::shell(study.lab, "truncate -s 9999 out/projections/particles.bin; " + command +
                                  " out --conditioned --draws 50 --scenarios scenarios.yaml");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_TRUE(results_in(study.lab) == resumed) << command;
  }
}

TEST(ParticleFilters, GoOnFromTheStoredParticlesWhenLaterDataComeButNotFromAnotherModel) {
  LinearStudy study(6);
  jobs::ProjectRequest request = conditioned(1000);
  study.project(request);
  study.observe(24);
  request.overrides = {"simulator.steps=32"};
  steps_made();
  const Json later = study.project(request);
  EXPECT_LT(steps_made(), 6 * 20'000);
  EXPECT_EQ(later["conditioning"]["later_observations"], 4);
  EXPECT_THAT(later["unused"], testing::IsEmpty());
  EXPECT_LT(study.errors(24).mean, 0.3);
  const std::string gone_on = results_in(study.lab);
  remove(study.lab.path("out/projections/particles.bin"));
  study.project(request);
  EXPECT_TRUE(results_in(study.lab) == gone_on);

  const auto starts_again = [&] {
    steps_made();
    const Json summary = study.project(request);
    EXPECT_GT(steps_made(), 24 * 20'000);
    return lab::warnings_in(summary);
  };
  request.overrides = {"simulator.memory=0.89"};
  starts_again();
  study.data[3] += 0.1;
  study.observe(24);
  EXPECT_THAT(starts_again(), Contains(HasSubstr("present values of x[4]")));
}

TEST(ParticleFilters, SayWhenTheyCannotBeTrusted) {
  LinearStudy study(7);
  jobs::ProjectRequest request = conditioned(100);
  request.overrides = {"simulator.forgets=true"};
  const Json forgetful = study.project(request);
  EXPECT_NE(forgetful["conditioning"]["way"], "filter");
  EXPECT_THAT(lab::warnings_in(forgetful), Contains(HasSubstr("not in its saved state")));
  request.overrides = {fmt::format("simulator.fails_above={}",
                                   std::ranges::max(std::span(study.data).first(20)) + 1)};
  EXPECT_THAT(lab::warnings_in(study.project(request)), Contains(HasSubstr("too high")));
  study.data[20] += 15;
  study.observe(21);
  EXPECT_THAT(
      lab::warnings_in(study.project(conditioned(100))),
      AllOf(Contains(HasSubstr("could give x[21]")), Contains(HasSubstr("effective draws"))));
}

TEST(ParticleFilters, WeighATargetThatNeedsTheWholeRun) {
  const LinearStudy study(8, {"targets.last={value: 2, sd: 0.5}"});
  EXPECT_EQ(study.project(conditioned())["conditioning"]["way"], "filter");
  // Without that target, the band would be some 10 wide.
  EXPECT_NEAR(study.bands()(29, 2) - study.bands()(29, 1), 2 * 1.645 * 0.49, 0.45);
}

TEST(Regressions, SayWhenTheDataAreUnlikeAnyRun) {
  const LinearStudy study(9);
  jobs::ProjectRequest request = conditioned(200, ConditioningWay::regression);
  const Json sound = study.project(request, "A: {}\nB: {push: 1}");
  EXPECT_NEAR(sound["conditioning"]["held_out_coverage_90"], 0.9, 0.1);
  EXPECT_LT(sound["effective_draws"], 200);
  // The scenario holds from the start, so it has added 1 + 0.9 + ... by the end.
  EXPECT_NEAR(study.bands("B - A")(29, 1), 10 * (1 - std::pow(0.9, 30)), 1e-6);
  request.overrides = {"simulator.push=5"};
  EXPECT_THAT(lab::warnings_in(study.project(request)),
              Contains(HasSubstr("unlike any of the runs")));
}

TEST(Branches, ShareTheirPastAndChangeOnlyWhatFollows) {
  const LinearStudy study(10);
  const jobs::ProjectRequest request{.folder = {}, .overrides = {"simulator.steps=100"}};
  study.project(request);
  const Matrix whole = study.bands();
  std::string scenarios = "A: {}\n";
  for (int k = 1; k <= 10; ++k) scenarios += fmt::format("B{0}: {{from: 91, push: {0}}}\n", k);
  steps_made();
  EXPECT_THAT(lab::warnings_in(study.project(request, scenarios)),
              testing::Not(Contains(HasSubstr("B1"))));
  EXPECT_LT(steps_made(), 2.5 * 100 * 500);
  EXPECT_TRUE(study.bands("A") == whole);
  EXPECT_EQ(study.bands("B2 - A")(89, 2), 0);
  EXPECT_NEAR(study.bands("B2 - A")(91, 1), 2 * 1.9, 1e-9);

  study.project(conditioned(100), "A: {}\nnow: {drift: {plus: 1}}\nlater: {from: 25, push: 1}");
  EXPECT_THAT(study.bands("now - A").slice(19, 2).column(0),
              testing::Pointwise(testing::DoubleNear(1e-9), {0, 1}));
  EXPECT_THAT(study.bands("later - A").slice(23, 2).column(0),
              testing::Pointwise(testing::DoubleNear(1e-9), {0, 1}));
  const Json earlier = study.project(conditioned(100), "A: {}\nB: {from: 5, push: 1}");
  EXPECT_THAT(lab::warnings_in(earlier), Contains(HasSubstr("begins before the data end")));
  EXPECT_NEAR(study.bands("B - A")(4, 0), 1, 1e-6);

  study.lab.write(
      "choice.yaml",
      "options: {A: {}, B: {from: 29, push: 1}}\nmaximise: last - baseline(last)\nmax_runs: 100");
  ASSERT_EQ(lab::shell(study.lab, "winnow decide out choice.yaml").status, 0);
  EXPECT_NEAR(Json::parse(lab::read_file(study.lab.path("out/decision.json")))["expected"], 1.9,
              1e-9);
}

TEST(Branches, RefuseOrDoubtWhatTheyCannotDo) {
  const LinearStudy study(11);
  const jobs::ProjectRequest request{.folder = {}, .draws = 50};
  EXPECT_THAT(lab::warnings_in(study.project(request, "A: {}\nB: {from: 5, first: 3, push: 1}")),
              Contains(HasSubstr("changes how a run starts")));
  for (const auto& [scenarios, cause] : {std::pair{"B: {from: 31, push: 1}", "the runs end at 30"},
                                         {"B: {from: 2020-03-01, push: 1}", "start_date"},
                                         {"B: {from: soon}", "scenarios.yaml:1"}})
    EXPECT_THAT(([&, &text = scenarios] { study.project(request, text); }),
                testing::ThrowsMessage<InputError>(HasSubstr(cause)));
  lab::Lab lab;
  lab.run("simulator: random_walk\nmethod: prior");
  lab.write("late.yaml", "B: {from: 5, push: 1}");
  EXPECT_THAT(lab::shell(lab, "winnow project out --scenarios late.yaml").err,
              HasSubstr("can stop and go on"));
}

TEST(Branches, OfAModelThatStartsByChanceGetNoFalseNoteAndCannotChangeTheReporting) {
  lab::Lab lab;
  lab.write("seen.csv", "time,cases\n3,2\n4,3\n");
  lab.run(
      "simulator: {name: events, days: 4, people: 200}\ninputs: {seen: [0.5, 1]}\nmethod: {name: "
      "posterior, max_runs: 150}\n"
      "observations: {file: seen.csv, sd: 2, share: seen}");
  // The new row is beyond the end that was fitted.
  lab.write("seen.csv", "time,cases\n3,2\n4,3\n5,3\n");
  const auto project = [&](const std::string& scenarios) {
    lab.write("act.yaml", scenarios);
    return lab::shell(
        lab,
        "winnow project out --conditioned --draws 60 --set simulator.days=9 --scenarios act.yaml");
  };
  EXPECT_THAT(project("A: {}\nB: {cut: 1}").out,
              AllOf(HasSubstr("cases[5], now"), Not(HasSubstr("run starts"))));
  EXPECT_THAT(project("A: {}\nB: {seen: 1, from: 7}").err, HasSubstr("but changes 'seen'"));
  EXPECT_THAT(lab::shell(lab, "winnow likelihood out --inputs seen.csv --set fit_until=3").err,
              HasSubstr("as they were fitted"));
}

TEST(HubForecasts, HaveTheHubsColumnsDatesAndObservationError) {
  lab::Lab lab;
  lab.write("seen.csv", "date,cases\n2031-03-08,12\n2031-03-15,30\n2031-03-22,60\n");
  lab.run(
      "simulator: {name: counted_outbreak, days: 37}\nstart_date: 2031-03-01\nmethod: {name: "
      "posterior, max_runs: 200}\n"
      "observations: {file: seen.csv, aggregate: sum, period_ends: true, likelihood: "
      "negative_binomial, dispersion: 4}");
  const auto forecast = [&](const std::string& flags) {
    const lab::Outcome outcome =
        lab::shell(lab, "winnow project out --conditioned --draws 200 " + flags);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return lab::read_columns(lab.path("out/projection_forecast.csv"),
                             {"horizon", "output_type_id", "value"});
  };
  const Matrix seen =
      forecast("--quantiles hub --samples 10 --label location=US --label 'target=wk inc'");
  EXPECT_THAT(lab::read_file(lab.path("out/projection_forecast.csv")),
              AllOf(testing::StartsWith("reference_date,target,horizon,target_end_date,location,"
                                        "output_type,output_type_id,value\n"
                                        "2031-03-22,wk inc,1,2031-03-29,US,quantile,0.01,"),
                    HasSubstr("2031-03-22,wk inc,2,2031-04-05,US,sample,10,")));
  ASSERT_EQ(seen.rows(), 2 * (23 + 10));
  for (const double count : seen.column(2)) EXPECT_EQ(count, std::round(count));
  const Matrix exact =
      forecast("--quantiles 0.95,0.05 --no-observation-error --reference-date 2031-03-29");
  EXPECT_THAT(exact.column(0), testing::ElementsAre(0, 0, 1, 1));
  EXPECT_LT(exact(1, 2) - exact(0, 2), seen(20, 2) - seen(2, 2));
  EXPECT_THAT(forecast("--quantiles 0.5 --reference-date 2031-01-04").column(0),
              testing::ElementsAre(12, 13));
  EXPECT_THAT(forecast("--quantiles 0.5 --reference-date 2031-05-03").column(0),
              testing::ElementsAre(-5, -4));
  for (const char* flags :
       {"--quantiles 5,95", "--samples 501", "--label a=b", "--quantiles hub --label value=1",
        "--quantiles hub --reference-date 3"})
    EXPECT_EQ(lab::shell(lab, std::string("winnow project out ") + flags).status, 2) << flags;
}

TEST(Forecasts, HoldBackAPeriodThatEndsAfterTheCutoff) {
  const lab::Lab lab;
  lab.write("seen.csv", "date,cases\n2031-03-08,12\n2031-03-15,30\n2031-03-22,60\n2031-03-29,90\n");
  for (const std::string form : {"aggregate: sum, period_ends: true", "cumulative: true"}) {
    for (const auto& [until, held] : {std::pair{"2031-03-21", 2}, {"2031-03-22", 1}})
      EXPECT_EQ(lab.load(fmt::format(
                             "simulator: counted_outbreak\nstart_date: 2031-03-01\nfit_until: {}\n"
                             "observations: {{file: seen.csv, {}}}",
                             until, form))
                    .held_back()
                    .items.size(),
                held)
          << form << until;
  }
}

TEST(HubForecasts, AreScoredOverTheHubsQuantiles) {
  projection::ForecastScore score{0, 0, {}, {}};
  for (const double level : projection::hub_levels)
    score.hub_quantiles.push_back(normal_quantile(level));
  // (Σ α/2 × 2 z) / 11.5, over α = 0.02, 0.05, 0.1, 0.2, ... 0.9.
  EXPECT_NEAR(score.weighted_interval_score_23(), 0.2131, 1e-4);
}

TEST(Backtests, ScoreEachCutoffAsItsOwnProjectionDoes) {
  const LinearStudy study(12);
  const std::string command = "winnow backtest out --out back --draws 200 --horizon 3 --cutoffs ";
  const lab::Outcome outcome = lab::shell(study.lab, command + "15,10");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Matrix rows =
      lab::read_columns(study.lab.path("back/backtest.csv"), {"cutoff", "horizon", "time", "q50"});
  ASSERT_THAT(rows.column(2), testing::ElementsAre(11, 12, 13, 16, 17, 18));
  EXPECT_THAT(rows.column(1), testing::ElementsAre(1, 2, 3, 1, 2, 3));
  EXPECT_NEAR(rows(0, 3), study.exact(10).means[1], 0.8);
  EXPECT_EQ(rows(3, 3),
            lab::read_columns(study.lab.path("back/15/projection_scores.csv"), {"q50"})(0, 0));
  EXPECT_THAT(lab::shell(study.lab, command + "10,20").err, HasSubstr("nothing to score"));
}

}  // namespace
}  // namespace winnow
