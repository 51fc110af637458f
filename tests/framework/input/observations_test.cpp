#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <nlohmann/json.hpp>

#include "input/text/dates.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;

TEST(Dates, AreReadInTheUsualSpellings) {
  for (const char* text : {"2020-03-02", "2020/3/2", "2020-03-02 00:00:00", "2020-03-02T00:00:00Z",
                           "2.3.2020", "2 Mar 2020", "02-Mar-20", "March 2nd, 2020", "2020-W10"})
    EXPECT_EQ(parse_date(text), 18323) << text;
  for (const char* text :
       {"02/03/2020", "2020-02-30", "2020.5", "12", "2020-03-02 13:00", "soon", ""})
    EXPECT_FALSE(parse_date(text)) << text;
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 1000; ++trial) {
    const double days = std::round(random.uniform(-1e5, 1e5));
    EXPECT_EQ(parse_date(date_text(days)), days);
  }
}

class Observed : public testing::Test {
 protected:
  Problem read(const std::string& table, const std::string& keys = "targets: seen.csv") {
    lab.write("seen.csv", table);
    const Experiment experiment = lab.load("inputs: {a: [0, 1], k: [1, 50]}\n" + keys);
    remarks = experiment.remarks().sentences();
    return Problem::from_json(experiment.problem().to_json());
  }
  void expect_refusal(const std::string& table, const std::string& cause) {
    EXPECT_THAT([&] { read(table); }, testing::ThrowsMessage<InputError>(HasSubstr(cause)));
  }

  lab::Lab lab;
  lab::Words remarks;
};

TEST_F(Observed, ComeWithAColumnPerSeriesOrInTheLongForm) {
  const Problem wide = read("date,cases,deaths\n2021-05-01,4,0\n2021-05-02,6,NA\nTotal,10,0\n");
  EXPECT_EQ(names_of(wide.targets),
            (lab::Words{"cases[2021-05-01]", "cases[2021-05-02]", "deaths[2021-05-01]"}));
  EXPECT_EQ(wide.targets[2].likelihood, ErrorModel::poisson);
  EXPECT_THAT(remarks, AllOf(Contains(HasSubstr("skipped: deaths[2021-05-02]")),
                             Contains(HasSubstr("Poisson")), Contains(HasSubstr("seen.csv:4"))));
  EXPECT_EQ(names_of(read("name,year,value,sd\ncases,2010,150,20\ncases,2011,NA,NA\ncases,2012,155,"
                          "20\npeak,,3,1")
                         .targets),
            (lab::Words{"cases[2010]", "cases[2012]", "peak"}));
  expect_refusal("week,rate\n1,0.5\n", "'sd' (which may be 0)");
}

TEST_F(Observed, SettleDayAndMonthFromTheWholeColumnOrSayThatTheyCannot) {
  EXPECT_EQ(read("date,y\n02/03/2020,1\n13/03/2020,2\n").targets[0].name, "y[2020-03-02]");
  EXPECT_EQ(read("date,y\n02/03/2020,1\n02/13/2020,2\n").targets[0].name, "y[2020-02-03]");
  expect_refusal("date,y\n02/03/2020,1\n09/03/2020,2\n", "could be 2020-03-02 or 2020-02-03");
  expect_refusal("date,y\n13/03/2020,1\n03/14/2020,2\n", "seen.csv:3");
}

TEST_F(Observed, MayHaveLopsidedBounds) {
  for (const char* table : {"name,value,lower,upper\ny,0.015,0.005,0.055",
                            "year,y,y_lower,y_upper\n2010,0.015,0.005,0.055"}) {
    const Problem problem = read(table);
    ASSERT_EQ(problem.targets.size(), 1);
    EXPECT_NEAR(problem.targets[0].variance(0.01, {}), 0.005 * 0.005, 1e-12);
    EXPECT_NEAR(problem.targets[0].variance(0.02, {}), 0.02 * 0.02, 1e-12);
  }
}

TEST_F(Observed, TakeALikelihoodForAllSeriesOrForOne) {
  const Problem problem = read("day,cases,deaths,people\n1,4,-1,900\n2,6,3,900\n",
                               "targets: {peak: [1, 2]}\nobservations: {file: seen.csv, "
                               "likelihood: poisson, missing: -1, columns: [cases, deaths], "
                               "series: {deaths: {likelihood: negative_binomial, dispersion: k}}}");
  ASSERT_EQ(names_of(problem.targets), (lab::Words{"peak", "cases[1]", "cases[2]", "deaths[2]"}));
  EXPECT_TRUE(problem.space.all()[1].of_observations);
  EXPECT_GT(problem.targets[3].variance(9, std::array{0.5, 0.0}),
            100 * problem.targets[3].variance(9, std::array{0.5, 1.0}));
}

TEST_F(Observed, PutThreeSdsAtTheExactTailsOfACount) {
  namespace math = boost::math;
  const double tail = 0.00135;
  for (const double count : {0, 1, 7, 300}) {
    const Problem problem =
        read("", fmt::format("targets: {{p: {{value: {0}, likelihood: poisson}}, n: {{value: {0}, "
                             "dispersion: 4}}, b: {{value: {0}, trials: 400}}}}",
                             count));
    const auto at = [&](std::size_t j, double sds) {
      const Target& target = problem.targets[j];
      return target.value + sds * std::sqrt(target.variance(target.value + sds, {}));
    };
    EXPECT_NEAR(cdf(math::poisson(at(0, 3)), count), tail, 1e-6);
    EXPECT_NEAR(cdf(math::negative_binomial(4, 4 / (4 + at(1, 3))), count), tail, 1e-6);
    EXPECT_NEAR(cdf(math::binomial(400, at(2, 3)), count), tail, 1e-6);
    if (count == 0) continue;
    EXPECT_NEAR(cdf(math::poisson(at(0, -3)), count - 1), 1 - tail, 1e-6);
    EXPECT_NEAR(cdf(math::binomial(400, at(2, -3)), count - 1), 1 - tail, 1e-6);
  }
}

TEST(CountLikelihood, GivesTheExactPosteriorOfARateEvenForACountOfZero) {
  lab::Lab lab;
  std::string table = "rate,mean\n";
  for (int i = 0; i <= 40; ++i) table += fmt::format("{0},{0}\n", i / 4.0);
  lab.write("runs.csv", table);
  for (const auto& [count, median, upper] : {std::tuple{0, 0.693, 3.0}, {1, 1.678, 4.74}}) {
    const Json rate =
        lab.run(fmt::format("data: runs.csv\ninputs: [rate]\nmethod: history_matching\ntargets: "
                            "{{mean: {{value: {}, likelihood: poisson}}}}",
                            count))["inputs"]["rate"];
    EXPECT_NEAR(rate["median"], median, 0.08);
    EXPECT_NEAR(rate["interval_90"][1], upper, 0.3);
  }
}

TEST(ScatterInput, IsEstimatedWithTheRestAndNeverReachesTheModel) {
  lab::Lab lab;
  Random random(lab::shifted(1));
  std::string table = "time,y\n";
  double squares = 0;
  for (int t = 1; t <= 40; ++t) {
    const double error = 2 * random.normal();
    squares += error * error;
    table += fmt::format("{},{}\n", t, 0.5 * t + error);
  }
  lab.write("seen.csv", table);
  lab.write("model.awk", "BEGIN { for (t = 1; t <= 40; t++) print \"y[\" t \"]=\" a * t }");
  const Json inputs = lab.run(
      "simulator: {name: command, deterministic: true, run: [awk, -v, 'a={a}', -f, model.awk]}\n"
      "inputs: {a: [0, 1], spread: [0.5, 6]}\nobservations: {file: seen.csv, sd: spread}\n"
      "method: {name: history_matching, max_runs: 80}")["inputs"];
  EXPECT_NEAR(inputs["a"]["median"], 0.5, 0.04);
  EXPECT_NEAR(inputs["spread"]["median"], std::sqrt(squares / 40), 0.15);
}

}  // namespace

}  // namespace winnow
