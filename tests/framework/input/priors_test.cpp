#include <gmock/gmock.h>

#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

/// As a stored study would give it back.
InputSpace space_with(const std::string& input) {
  return Problem::from_json(
             lab::Lab().load("inputs:\n  x: " + input + "\noutputs: [y]").problem().to_json())
      .space;
}

TEST(Priors, HaveTheirKnownMeansByQuantileAndByDensity) {
  for (const auto& [input, mean] :
       {std::pair{"{range: [1, 100], scale: log, prior: uniform}", 50.5},
        {"{range: [1, 100], prior: log-uniform}", 99 / std::log(100)},
        {"{prior: {name: normal, mean: 3, sd: 2}}", 3.},
        {"{range: [0, 30], prior: {name: normal, mean: 0, sd: 2}}",
         2 * std::sqrt(2 / std::numbers::pi)},
        {"{scale: log, prior: {name: lognormal, meanlog: 1, sdlog: 0.5}}", std::exp(1.125)},
        {"{range: [10, 20], prior: {name: beta, alpha: 2, beta: 6}}", 12.5},
        {"{prior: {name: gamma, shape: 3, rate: 2}}", 1.5},
        {"{range: [-5, 90], prior: {name: gamma, shape: 3, scale: 2}}", 6.}}) {
    const InputSpace space = space_with(input);
    const InputRange by_prior = space.by_prior().varied()[0];
    constexpr int steps = 20000;
    double by_quantile = 0;
    double weighted = 0;
    double weights = 0;
    for (int step = 0; step < steps; ++step) {
      const double place = (step + 0.5) / steps;
      by_quantile += by_prior.from_unit(place) / steps;
      const double weight = std::exp(space.log_prior({&place, 1}));
      weighted += weight * space.varied()[0].from_unit(place);
      weights += weight;
      ASSERT_NEAR(by_prior.to_unit(by_prior.from_unit(place)), place, 1e-9) << input;
    }
    EXPECT_NEAR(by_quantile / mean, 1, 1e-3) << input;
    EXPECT_NEAR(weighted / weights / mean, 1, 1e-3) << input;
  }
}

TEST(Priors, AreRefusedWithTheCause) {
  for (const auto& [input, complaint] :
       {std::pair{"{range: [0, 1], prior: normall}", "'normal'"},
        {"{prior: {name: normal, mean: 1}}", "needs two numbers"},
        {"{prior: {name: normal, mean: 1, sd: 0}}", "sd"},
        {"{prior: {name: beta, a: 1, b: 2}}", "alpha"},
        {"{range: [0, 1], prior: log_uniform}", "above 0"},
        {"{prior: uniform}", "no usable range"},
        {"{range: [0, 1], prior: {name: normal, mean: 50, sd: 1}}", "almost no probability"}}) {
    EXPECT_THAT([&text = input] { space_with(text); },
                testing::ThrowsMessage<InputError>(
                    testing::AllOf(testing::HasSubstr("yaml:2"), testing::HasSubstr(complaint))));
  }
}

TEST(Priors, ShapeThePosteriorOfAHistoryMatch) {
  // y = x + N(0, 0.01²), so the posterior is normal, with the weighted mean of 0.5 and 0.4.
  lab::Lab lab;
  lab.run(
      "simulator: awkward\ninputs: {x: {prior: {name: normal, mean: 0.4, sd: 0.1}}}\ntargets: {y: "
      "{value: 0.5, sd: 0.07}}\nmethod: history_matching");
  const std::vector<double> draws =
      lab::read_columns(lab.path("out/posterior.csv"), {"x"}).values();
  const double precision = 1 / 0.01 + 1 / 0.005;
  EXPECT_NEAR(mean_of(draws), (0.4 / 0.01 + 0.5 / 0.005) / precision, 0.006);
  EXPECT_NEAR(variance_of(draws) * precision, 1, 0.12);
}

TEST(Priors, WeighTheSobolIndices) {
  // What is left is 10 x4 + 5 x5, whose parts have the variances 100 × 0.05² and 25 / 12.
  const Json summary = lab::Lab().run(
      "simulator: friedman\ninputs: {x1: 0, x2: 0, x3: 0, x4: {prior: {name: normal, mean: 0.5, "
      "sd: 0.05}}}\nmethod: emulation");
  for (const char* kind : {"first", "total"})
    EXPECT_NEAR(summary["sensitivity"]["y"]["x4"][kind], 0.25 / (0.25 + 25. / 12), 0.006);
}

}  // namespace
}  // namespace winnow
