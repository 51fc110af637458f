#include <gmock/gmock.h>

#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

enum Column : std::uint8_t {
  total,
  peak,
  peak_day,
  infected,
  by_seeds,
  response_day,
  people,
  first_day
};

Matrix inputs(double r0, double vaccinated) {
  return Matrix::copy_of(std::array{r0, vaccinated}.data(), 1, 2);
}

/// Two tracts with a community each, and commuters both ways.
std::string small_town(const lab::Lab& lab, const std::string& options) {
  lab.write("tracts.dat", "01,001,000100,500,+47.7,-122.3\r\n01,001,000200,300,+47.7,-122.3\r\n");
  lab.write("flows.dat",
            "01 001 000100 01 001 000100 7\n01 001 000100 01 001 000200 3\n01 001 000200 01 001 "
            "000100 5\n1 1 9 1 1 100 5\n");
  lab.write("jobs.dat", "01 001 000100 775 1000\n01 001 000200 775 1000\n");
  return "simulator: {tracts: tracts.dat, flows: flows.dat, employment: jobs.dat, " + options + "}";
}

TEST(Influenza, GivesThePilotsAttackRatesInSeattle) {
  const lab::Lab lab;
  for (const auto& [r0, ill, ever] :
       {std::tuple{1.2, .19, .29}, {1.6, .33, .50}, {2., .44, .66}, {3., .57, .85}}) {
    const Matrix run = lab.simulate("simulator: influenza", inputs(r0, 0), 1).outputs;
    EXPECT_NEAR(run(0, people), 563313, 400);
    EXPECT_NEAR(run(0, total) / run(0, people), ill, 0.015);
    EXPECT_NEAR(run(0, infected) / run(0, people), ever, 0.02);
    if (r0 != 1.6) continue;
    const auto by_age = run.row(0).last(5);
    EXPECT_THAT(std::vector(by_age.begin(), by_age.end()),
                testing::Pointwise(testing::DoubleNear(0.04), {.35, .53, .28, .29, .22}));
  }
}

TEST(Influenza, HasThePilotsInfectionsByAFirstCase) {
  const Matrix runs =
      lab::Lab()
          .simulate("simulator: {name: influenza, seeds: 200, daily_seeds: 0, days: 8}",
                    inputs(1.6, 0), 100)
          .outputs;
  EXPECT_NEAR(mean_of(runs.column(by_seeds)) / 200, 1.37,
              0.1);  // housemates also infect each other
}

TEST(Influenza, IsTheSameInBothArmsUntilTheResponse) {
  const lab::Lab lab;
  const Matrix none = lab.simulate("simulator: influenza", inputs(1.8, 0.1), 1).outputs;
  for (const std::string arm : {"antivirals: true", "school_closure_days: 14"}) {
    const Matrix run =
        lab.simulate("simulator: {name: influenza, " + arm + "}", inputs(1.8, 0.1), 1).outputs;
    const auto same = static_cast<std::size_t>(run(0, response_day)) + 1;
    EXPECT_TRUE(std::ranges::equal(run.row(0).subspan(first_day, same),
                                   none.row(0).subspan(first_day, same)));
    EXPECT_LT(run(0, peak), 0.95 * none(0, peak)) << arm;
  }
}

TEST(Influenza, SpreadsAsATrialForEveryPairDoes) {
  const lab::Lab lab;
  constexpr double runs = 400;
  for (const std::string arm : {"antivirals: true", "school_closure_days: 14"}) {
    const std::string town = small_town(lab, "days: 25, daily_seeds: 0, response_delay: 0, " + arm);
    const Matrix fast =
        lab.simulate(town, inputs(2.4, 0.2), runs, {"simulator.name=influenza"}).outputs;
    const Matrix plain =
        lab.simulate(town, inputs(2.4, 0.2), runs, {"simulator.name=plain_influenza", "seed=2"})
            .outputs;
    for (const std::size_t k : std::array<std::size_t, 6>{total, peak, infected, by_seeds,
                                                          fast.columns() - 4, fast.columns() - 1}) {
      EXPECT_NEAR(mean_of(fast.column(k)), mean_of(plain.column(k)),
                  3.5 * std::sqrt(2 * variance_of(plain.column(k)) / runs))
          << arm << k;
    }
  }
}

TEST(Influenza, SaysWhatIsWrongWithACensusFile) {
  const lab::Lab lab;
  const std::string town = small_town(lab, "name: influenza");
  for (const auto& [text, complaint] :
       {std::pair{"1 1 100 7 10\n1 1 200 x 10\n", "jobs.dat:2: a line must have 5 numbers"},
        {"1 1 100 7 10\r1 1 200 1,000 2,000\r", "jobs.dat:2: a line must have 5"},
        {"1 1 100 7 10\n1 1 200 11 10\n", "jobs.dat:2: more are employed"},
        {"1 1 100 7 10\n", "no line for tract 200"},
        {"", "missing or empty"}}) {
    lab.write("jobs.dat", text);
    EXPECT_THAT([&] { lab.simulate(town, inputs(2, 0), 1); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(complaint)));
  }
}

}  // namespace
}  // namespace winnow
