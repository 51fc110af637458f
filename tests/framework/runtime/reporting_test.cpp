// What is reported of a run, and the likelihoods of what is observed, against plain versions.
#include <gmock/gmock.h>

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "input/text/dates.hpp"
#include "input/text/weeks.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/likelihood.hpp"
#include "runtime/study/reported_series.hpp"
#include "support/posterior_trials.hpp"

namespace winnow {
namespace {

TEST(Weeks, BeginWhereTheirRulesSay) {
  EXPECT_EQ(YearWeek({2020, 53}).first_day(WeekRule::iso), parse_date("2020-12-28"));
  EXPECT_EQ(YearWeek({2014, 53}).first_day(WeekRule::mmwr), parse_date("2014-12-28"));
  EXPECT_EQ(YearWeek({2015, 1}).first_day(WeekRule::iso), parse_date("2014-12-29"));
  EXPECT_EQ(YearWeek({2015, 1}).first_day(WeekRule::mmwr), parse_date("2015-01-04"));
  for (const WeekRule rule : {WeekRule::iso, WeekRule::mmwr}) {
    double next = YearWeek({1950, 1}).first_day(rule).value_or(0);
    for (int week = 0; week < 150 * 53; ++week) {
      const auto day = YearWeek({1950 + week / 53, week % 53 + 1}).first_day(rule);
      if (day) {
        ASSERT_EQ(*day, std::exchange(next, next + 7));
      }
    }
  }
}

TEST(Calendars, CountWholeMonthsBothWays) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 200; ++trial) {
    const Calendar calendar{std::round(random.uniform(0, 3e4)), days_per_month};
    const double step = std::round(random.uniform(-300, 300));
    EXPECT_EQ(calendar.steps_at(calendar.other_form({step}).value_or(SeriesTime()).value), step);
  }
}

TEST(Delays, ShareOutEventsAsDrawnDelaysDo) {
  constexpr int events = 200000;
  const double sdlog = std::sqrt(std::log1p(square(2.0 / 5)));
  Random random(lab::shifted(1));
  for (const auto kind : {ReportDelay::fixed, ReportDelay::gamma, ReportDelay::log_normal}) {
    const std::vector<double> shares = ReportDelay{kind}.shares(std::array{5.0, 2.0}, 2, 100);
    std::vector<double> counts(100);
    for (int i = 0; i < events; ++i) {
      const double delay = kind == ReportDelay::fixed ? 5
                           : kind == ReportDelay::gamma
                               ? random.gamma(6.25, 0.8)
                               : 5 * std::exp(random.normal(-square(sdlog) / 2, sdlog));
      ++counts.at(static_cast<std::size_t>(random.uniform() + delay / 2));
    }
    EXPECT_NEAR(sum_of(shares), 1, 1e-6);
    for (std::size_t k = 0; k < shares.size(); ++k)
      EXPECT_NEAR(shares[k], counts[k] / events, 0.006);
  }
}

/// One run that gives y, and z = 1, at these times.
std::vector<double> reported_of(const std::vector<ReportedSeries>& reported, double step,
                                const std::vector<double>& y) {
  Problem problem;
  std::vector<double> row;
  for (const std::string name : {"y", "z"}) {
    for (std::size_t k = 0; k < y.size(); ++k) {
      const double time = step * static_cast<double>(k);
      problem.outputs.push_back({TimedName{name, {time}}.text(), "", "", name, time});
      row.push_back(name == "y" ? y[k] : 1);
    }
  }
  problem.reported = reported;
  problem.outputs = with_reported_columns(problem.outputs, reported, {});
  row.resize(problem.outputs.size());
  Stage stage{.inputs = Matrix(1, 0), .runs = {{.status = RunStatus::ok}}};
  stage.outputs.add_row(row);
  fill_reported(stage, Problem::from_json(problem.to_json()));
  return {stage.outputs.row(0).begin() + 2 * std::ssize(y), stage.outputs.row(0).end()};
}

TEST(ReportedSeries, AddUpEachEventWhereItsDelayPutsIt) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 50; ++trial) {
    // A step of `step` days is followed day by day.
    const std::size_t step = 1 + random.below(7), length = 1 + random.below(10),
                      start = random.below(9);
    std::vector<double> y(30);
    for (double& value : y) value = random.uniform();
    const std::array weights{random.uniform(), random.uniform(), random.uniform()};
    std::vector<double> daily((y.size() + 2) * step);
    for (std::size_t day = 0; day < y.size() * step; ++day) {
      for (std::size_t lag = 0; lag < 3; ++lag)
        daily[day + lag * step] += 0.3 * y[day / step] / static_cast<double>(step) *
                                   weights.at(lag) / (weights[0] + weights[1] + weights[2]);
    }
    const ReportedSeries series{
        .name = "r",
        .output = "y",
        .periods = {{static_cast<double>(start), static_cast<double>(start + length)}},
        .aggregate = Aggregate::sum,
        .share = {0.3},
        .delay = {ReportDelay::weights, {{weights[0]}, {weights[1]}, {weights[2]}}}};
    const std::vector<double> sums = reported_of({series}, static_cast<double>(step), y);
    ASSERT_EQ(sums.size(), (y.size() * step - start) / length);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      const auto period = std::span(daily).subspan(start + k * length, length);
      EXPECT_NEAR(sums[k], sum_of({period.begin(), period.end()}), 1e-9);
    }
  }
}

TEST(ReportedSeries, TakeMeansIncrementsAndSharesOfAPool) {
  using testing::ElementsAre;
  const std::vector<double> y{1, 3, 7, 15};
  ReportedSeries series{
      .name = "r", .output = "y", .periods = {{0, 2, 12}}, .aggregate = Aggregate::mean};
  EXPECT_THAT(reported_of({series}, 1, y), ElementsAre(2, 11));
  series.aggregate = Aggregate::sum;
  series.output_is_total = true;
  EXPECT_THAT(reported_of({series}, 1, y), ElementsAre(3, 12));
  series.output_is_total = false;
  series.pool = "both";
  ReportedSeries other = series;
  std::tie(other.name, other.output) = std::pair("s", "z");
  EXPECT_THAT(reported_of({series, other}, 1, y), ElementsAre(8, 4));
}

TEST(ReportedSeries, EstimateTheDaysOfTheWeekThroughATrend) {
  constexpr std::array factors{1.4, 1.2, 1.1, 1.1, 1.0, 0.7, 0.5};
  std::string table = "date,y\n";
  const double monday = parse_date("2031-03-03").value_or(0);
  for (int day = 2; day < 44; ++day)
    table += date_text(monday + day) + "," +
             std::to_string(std::lround(1e4 * std::exp(0.05 * day) * factors.at(day % 7))) + "\n";
  const lab::Lab lab;
  lab.write("seen.csv", table);
  const Experiment experiment =
      lab.load("inputs: {a: [0, 1]}\nobservations: {file: seen.csv, weekday: true}");
  for (std::size_t day = 0; day < 7; ++day)
    EXPECT_NEAR(experiment.problem().reported.at(0).weekday.at(day).value, factors.at(day), 0.003);
}

Target target_of(const std::string& keys) {
  const lab::Lab lab;
  return Problem::from_json(
             lab.load("inputs: {a: [0, 1]}\ntargets: {y: " + keys + "}").problem().to_json())
      .targets.at(0);
}

TEST(Likelihoods, OfCensoredValuesAreTheChancesOfTheirSides) {
  namespace math = boost::math;
  const auto chance = [](const std::string& keys, double mean) {
    return std::exp(log_likelihood(target_of(keys), mean, 0, {}));
  };
  EXPECT_NEAR(chance("{value: 5, censored: '<', likelihood: poisson}", 6), cdf(math::poisson(6), 4),
              1e-9);
  EXPECT_NEAR(chance("{value: 5, censored: '>', dispersion: 2}", 6),
              1 - cdf(math::negative_binomial(2, 0.25), 5), 1e-9);
  EXPECT_NEAR(chance("{value: 5, censored: '<=', trials: 40}", 0.2),
              cdf(math::binomial(40, 0.2), 5), 1e-9);
  EXPECT_NEAR(chance("{value: 30, censored: '>=', trials: 40}", 0.7),
              1 - cdf(math::binomial(40, 0.7), 29), 1e-9);
  EXPECT_NEAR(chance("{value: 5, censored: '<', sd: 2, df: 3}", 6), cdf(math::students_t(3), -0.5),
              1e-9);
}

TEST(Likelihoods, GiveWhatIsObservedAsOftenAsTheySay) {
  constexpr int draws = 400000;
  Random random(lab::shifted(1));
  for (const auto& [keys, one, other] :
       {std::tuple("{value: 6, trials: 20, dispersion: 5}", 0.3, 0.7),
        {"{value: 6, sd: 10, df: 3}", 6.0, 30.0}}) {
    const Target target = target_of(keys);
    const auto log_share = [&](double y) {
      double hits = 0;
      for (int i = 0; i < draws; ++i)
        hits += std::abs(observe(target, y, {}, random) - 6) < 0.5 ? 1 : 0;
      return std::log(hits);
    };
    EXPECT_NEAR(log_likelihood(target, one, 0, {}) - log_likelihood(target, other, 0, {}),
                log_share(one) - log_share(other), 0.12);
  }
}

TEST(ReportedOutbreaks, HaveIntervalsThatHoldTheirInputs) {
  constexpr std::uint64_t outbreaks = 3;
  double covered = 0;
  for (std::uint64_t seed = 1; seed <= outbreaks; ++seed) {
    const lab::ReportedOutbreak trial = lab::fit_reported_outbreak(lab::shifted(seed), 500);
    covered += trial.covered / outbreaks;
    EXPECT_LT(trial.widths.at(0), 0.4);  // R0, whose prior spans 1
  }
  EXPECT_GT(covered, 0.4);
}

}  // namespace
}  // namespace winnow
