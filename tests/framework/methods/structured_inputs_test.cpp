// Priors, hierarchies, uncalibrated inputs and model comparison, against closed forms.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "jobs.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

class StructuredInputs : public testing::Test {
 protected:
  /// The model gives y[k] = x[k] + shift.
  Json run(std::size_t size, const std::string& inputs, const std::string& rest,
           const std::string& out = "out") {
    return lab.run(
        fmt::format("simulator: {{name: mirror, size: {}}}\ninputs:\n{}\n{}", size, inputs, rest),
        {}, out);
  }
  Matrix draws(const lab::Words& names, const std::string& table = "posterior") const {
    return lab::read_columns(lab.path("out") / (table + ".csv"), names);
  }
  /// Means within `tolerance` sds, and covariances within twice that of the sds' product.
  static void expect_moments(const Matrix& rows, const std::vector<double>& means,
                             const std::vector<double>& covariances, double tolerance) {
    const Matrix found = covariance_of(rows);
    const auto sd = [&](std::size_t k) { return std::sqrt(covariances[k * (means.size() + 1)]); };
    for (std::size_t a = 0; a < means.size(); ++a) {
      EXPECT_NEAR(mean_of(rows.column(a)), means[a], tolerance * sd(a)) << a;
      for (std::size_t b = 0; b <= a; ++b)
        EXPECT_NEAR(found(a, b), covariances[a * means.size() + b], 2 * tolerance * sd(a) * sd(b))
            << a << " " << b;
    }
  }

  lab::Lab lab;
};

TEST_F(StructuredInputs, EachNewPriorHasItsMoments) {
  constexpr double pi = std::numbers::pi;
  for (const auto& [prior, mean, variance] : std::vector<std::tuple<std::string, double, double>>{
           {"half_normal, sd: 2", 2 * std::sqrt(2 / pi), 4 * (1 - 2 / pi)},
           {"exponential, rate: 4", 0.25, 1.0 / 16},
           {"exponential, mean: 4", 4, 16},
           {"inverse_gamma, shape: 12, scale: 22", 2, 0.4},
           {"student, mean: 1, sd: 2, df: 10", 1, 5},
           {"triangular, min: 1, mode: 2, max: 6", 3, 21.0 / 18},
           {"uniform, min: 1, max: 4", 2.5, 0.75}}) {
    SCOPED_TRACE(prior);
    lab::fs::remove_all(lab.path("out"));
    run(1, "  x[1]: {prior: {name: " + prior + "}}", "method: prior");
    expect_moments(draws({"x[1]"}, "prior"), {mean}, {variance}, 0.06);
  }
}

TEST(WholeDensity, OfEachPriorIsTheSlopeOfItsShare) {
  for (const Prior& prior :
       std::vector<Prior>{{Prior::uniform, 0, 0, 1, 5},
                          {Prior::log_uniform, 0, 0, 1, 5},
                          {Prior::normal, 2, 3, 1, 5},
                          {Prior::log_normal, 1, 2, 1, 5},
                          {Prior::beta, 2, 3, 1, 5},
                          {Prior::gamma, 2, 3, 1, 5},
                          {Prior::inverse_gamma, 2, 3, 1, 5},
                          {Prior::student, 2, 3, 1, 5, 4},
                          {Prior::triangular, 2, 0, 1, 5},
                          {Prior::mixture, 0, 0, 1, 5, 0, {{0.3, 1, 0.2}, {0.7, 4, 1}}},
                          {Prior::log_mixture, 0, 0, 1, 5, 0, {{0.3, 0, 0.2}, {0.7, 1, 1}}}}) {
    for (const double value : {1.3, 2.5, 4.6}) {
      const double slope =
          (prior.share_below(value + 1e-5) - prior.share_below(value - 1e-5)) / 2e-5;
      EXPECT_NEAR(prior.whole_log_density(value), std::log(slope), 1e-5)
          << Prior::names.at(prior.kind);
      EXPECT_NEAR(prior.quantile(prior.share_below(value)), value, 1e-7)
          << Prior::names.at(prior.kind);
    }
  }
}

// The centre has a precision of 1/4 + 2/1.25, and each local value is 0.8 of its datum and 0.2 of
// that.
TEST_F(StructuredInputs, AHierarchyHasItsJointPosteriorByEitherMethod) {
  const double variance = 1 / (0.25 + 1.6);
  const double centre = variance * 4 / 1.25;
  const double own = 0.2 + 0.04 * variance;
  for (const std::string method :
       {"posterior", "{name: history_matching, max_runs: 300, verification_points: 0}"}) {
    lab::fs::remove_all(lab.path("out"));
    const Json summary = run(2,
                             "  centre: {prior: {name: normal, mean: 0, sd: 2}}\n  x: {size: 2, "
                             "prior: {name: normal, mean: centre, sd: 1}}",
                             "targets: {'y[1]': {value: 1, sd: 0.5}, 'y[2]': {value: 3, sd: "
                             "0.5}}\nderived: {gap: 'x[2] - x[1]'}\nmethod: " +
                                 method);
    expect_moments(
        draws({"centre", "x[1]", "x[2]"}), {centre, 0.8 + 0.2 * centre, 2.4 + 0.2 * centre},
        {variance, 0, 0, 0.2 * variance, own, 0, 0.2 * variance, 0.04 * variance, own}, 0.13);
    expect_moments(draws({"gap"}), {1.6}, {0.4}, 0.13);
    EXPECT_NEAR(summary["derived"]["gap"]["median"], 1.6, 0.1);
  }
}

TEST_F(StructuredInputs, AnEstimatedSpreadHasThePosteriorThatQuadratureGives) {
  const std::array data{1.0, -2.0, 0.5, 1.5};
  double total = 0, mean = 0, squares = 0;
  for (int step = 0; step < 1000; ++step) {
    const double spread = (step + 0.5) / 100;
    const double variance = square(spread) + 0.09;
    const double weight =
        std::exp(-square(spread) / 2 - squared_length(data) / variance / 2) / square(variance);
    total += weight;
    mean += weight * spread;
    squares += weight * square(spread);
  }
  run(4,
      "  spread: {prior: {name: half_normal, sd: 1}}\n  x: {size: 4, prior: {name: normal, mean: "
      "0, sd: spread}}",
      "targets: {'y[1]': {value: 1, sd: 0.3}, 'y[2]': {value: -2, sd: 0.3}, 'y[3]': {value: 0.5, "
      "sd: 0.3}, 'y[4]': {value: 1.5, sd: 0.3}}\nmethod: posterior");
  expect_moments(draws({"spread"}), {mean / total}, {squares / total - square(mean / total)}, 0.13);
}

TEST_F(StructuredInputs, ARandomWalkTiedAtItsEndIsABridge) {
  run(3, "  x: {size: 3, prior: {name: random_walk, sd: 1, start: {name: normal, mean: 0, sd: 1}}}",
      "targets: {'y[3]': {value: 4, sd: 1}}\nmethod: posterior");
  expect_moments(draws({"x[1]", "x[2]", "x[3]"}), {1, 2, 3},
                 {0.75, 0, 0, 0.5, 1, 0, 0.25, 0.5, 0.75}, 0.13);
}

// Seven of ten in the first class make Dirichlet(2, 3, 5) a first share of beta(9, 11), and leave
// the ratio of the others as it was.
TEST_F(StructuredInputs, DirichletSharesAreConjugate) {
  run(3, "  x: {prior: {name: dirichlet, alpha: [2, 3, 5]}}",
      "derived: {all: sum(x), second: 'x[2] / (1 - x[1])'}\ntargets: {'y[1]': {value: 7, "
      "likelihood: binomial, trials: 10}}\nmethod: posterior");
  expect_moments(draws({"x[1]", "second"}), {0.45, 0.375},
                 {0.45 * 0.55 / 21, 0, 0, 0.375 * 0.625 / 9}, 0.13);
  EXPECT_THAT(draws({"all"}).values(), testing::Each(testing::DoubleNear(1, 1e-12)));
}

TEST_F(StructuredInputs, ATableOfDrawsKeepsItsCurveAsAPrior) {
  Random random(lab::shifted(1));
  std::string table = "u,v\n";
  for (int i = 0; i < 4000; ++i) {
    const double u = random.normal();
    table += fmt::format("{},{}\n", u, u * u + random.normal(0, 0.3));
  }
  lab.write("earlier.csv", table);
  const std::string inputs =
      "  x[1]: {prior: {name: draws, file: earlier.csv, column: u}}\n  x[2]: {prior: {name: draws, "
      "file: earlier.csv, column: v}}";
  run(2, inputs,
      "derived: {rest: 'x[2] - x[1]^2'}\ntargets: {'y[1]': {value: 1.25, sd: 0.5}}\nmethod: "
      "posterior");
  expect_moments(draws({"x[1]", "rest"}), {1, 0}, {0.2, 0, 0, 0.09}, 0.2);
  run(2, inputs, "method: prior", "rows");
  const std::vector<double> given = lab::read_columns(lab.path("earlier.csv"), {"v"}).values();
  const Matrix drawn = lab::read_columns(lab.path("rows/prior.csv"), {"x[2]"});
  for (const double value : drawn.slice(0, 20).column(0))
    EXPECT_THAT(given, testing::Contains(testing::DoubleNear(value, 1e-6)));
}

// Given the shift, x is normal about 0.8 (3 − shift). The ordinary posterior would move the shift
// to 1.33.
TEST_F(StructuredInputs, AnUncalibratedInputKeepsItsPriorAndTheOthersFollowIt) {
  for (const std::string rest : {"", "\ndensity: synthetic_likelihood"}) {
    lab::fs::remove_all(lab.path("out"));
    run(1,
        "  x[1]: {prior: {name: normal, mean: 0, sd: 1}}\n  shift: {range: [-6, 6], prior: {name: "
        "normal, mean: 0, sd: 1}, calibrate: false}\n"
        "  price: {prior: {name: gamma, shape: 4, rate: 2}, calibrate: false}",
        "targets: {'y[1]': {value: 3, sd: 0.5}}\nmethod: posterior" + rest);
    expect_moments(draws({"x[1]", "shift", "price"}), {2.4, 0, 2},
                   {0.84, 0, 0, -0.8, 1, 0, 0, 0, 1}, 0.15);
  }
}

TEST_F(StructuredInputs, WordsGetTheirBayesFactor) {
  lab.write("model.awk", R"(BEGIN { print "y=" (form == "wide" ? 3 * x : x) })");
  const Json summary = lab.run(R"(
simulator: {name: command, run: [awk, -v, "x={x}", -v, "form={form}", -f, model.awk], deterministic: true}
inputs: {x: {prior: {name: normal, mean: 0, sd: 1}}, form: {values: [narrow, wide]}}
targets: {y: {value: 0.5, sd: 0.5}}
method: {name: posterior, draws: 8000})");
  const auto density = [](double variance) {
    return std::exp(-0.125 / variance) / std::sqrt(variance);
  };
  EXPECT_EQ(summary["inputs"]["form"]["bayes_factors"]["narrow"], 1);
  EXPECT_NEAR(summary["inputs"]["form"]["bayes_factors"]["wide"], density(9.25) / density(1.25),
              0.06);
  EXPECT_NEAR(summary["posterior"]["evidence"]["log"],
              std::log((density(9.25) + density(1.25)) / 2 / std::sqrt(2 * std::numbers::pi)),
              0.06);
  EXPECT_THAT(lab.answer().findings,
              testing::Contains(HasSubstr(
                  "the Bayes factor of 'narrow' over the next likeliest, 'wide', is about 2.")));
}

// A Poisson count under a gamma prior is negative binomial, and a binomial under a uniform one is
// uniform.
TEST_F(StructuredInputs, SeparateFitsAreComparedByTheirEvidence) {
  const std::string count = "targets: {'y[1]': {value: 6, likelihood: poisson}}\nmethod: posterior";
  run(1, "  x[1]: {prior: {name: exponential, mean: 4}}", count, "near");
  run(1, "  x[1]: {prior: {name: exponential, mean: 40}}", count, "far");
  const NamedTable table = jobs::compare({lab.path("far"), lab.path("near")}).table;
  const auto exact = [](double mean) { return 6 * std::log(mean) - 7 * std::log1p(mean); };
  EXPECT_THAT(table.values.column(0),
              testing::Pointwise(testing::DoubleNear(0.05), {exact(40), exact(4)}));
  EXPECT_NEAR(table.values(1, 4), 1 / (1 + std::exp(exact(40) - exact(4))), 0.02);
  for (const auto& [target, log_evidence] : std::vector<std::pair<std::string, double>>{
           {"value: 6, likelihood: binomial, trials: 19", std::log(0.05)},
           {"value: 0.5, likelihood: student, sd: 0.01", 0},
           {"value: 0.1, likelihood: log_normal, sdlog: 0.1", 0.005}}) {
    lab::fs::remove_all(lab.path("out"));
    const Json found =
        run(1, "  x[1]: [0, 1]", "targets: {'y[1]': {" + target + "}}\nmethod: posterior");
    EXPECT_NEAR(found["posterior"]["evidence"]["log"], log_evidence, 0.05) << target;
  }
  EXPECT_THAT(
      [&] {
        jobs::compare({lab.path("far"), lab.path("out")});
      },
      testing::ThrowsMessage<InputError>(HasSubstr("data differ")));
}

TEST_F(StructuredInputs, ADerivedQuantityIsATargetAndAnOutcomeAndChangesNoRun) {
  const std::string inputs = "  x: {size: 2, prior: {name: normal, mean: 0, sd: 1}}";
  const std::string fit =
      "targets: {total: {value: 3, sd: 1}}\nmethod: posterior\nderived: {total: sum(y)";
  const Json first = run(2, inputs, fit + "}");
  expect_moments(draws({"x[1]", "x[2]"}), {1, 1}, {2.0 / 3, 0, -1.0 / 3, 2.0 / 3}, 0.13);
  const Matrix before = draws({"x[1]"});
  EXPECT_EQ(run(2, inputs, fit + ", twice: '2 * x[1]'}")["simulator_runs"],
            first["simulator_runs"]);
  EXPECT_EQ(draws({"x[1]"}), before);
  EXPECT_EQ(draws({"twice"})(0, 0), 2 * before(0, 0));
  const Json event = run(
      2, inputs,
      "derived: {top: max(y)}\noutcome: top > 0\nmethod: {name: outcome_sampling, max_runs: 600}",
      "event");
  EXPECT_NEAR(event["probability"], 0.75, 0.05);
}

TEST_F(StructuredInputs, MistakesAreRefusedWithTheirLine) {
  for (const auto& [inputs, words] : std::vector<std::pair<std::string, std::string>>{
           {"x[1]: {prior: {name: normal, mean: centr, sd: 1}}", "unknown name 'centr'"},
           {"x[1]: {prior: {name: normal, mean: shift, sd: 1}}\n  shift: {prior: {name: normal, "
            "mean: 'x[1]', sd: 1}}",
            "circle"},
           {"x[1]: {prior: {name: normal, mean: 0, sd: shift}}\n  shift: [-1, 1]", "above 0"},
           {"x: {size: 1, prior: {name: normal, mean: [0, 1], sd: 1}}", "has 2 numbers"},
           {"x[1]: {prior: {name: random_walk, sd: 1}}", "is for a vector"},
           {"x[1]: {prior: {name: triangular, min: 0, mode: 3, max: 2}}", "do not suit"},
           {"x[1]: {prior: {name: student, mean: 0, sd: 1}}", "three numbers"},
           {"x[1]: {prior: {name: draws}}", "needs its table"}})
    EXPECT_THAT(([&, &inputs = inputs] { run(1, "  " + inputs, "method: prior"); }),
                testing::ThrowsMessage<InputError>(
                    testing::AllOf(HasSubstr("study.yaml:3"), HasSubstr(words))));
  EXPECT_THAT(
      [&] {
        run(2, "  x: {size: 2, range: [0, 9], prior: {name: random_walk, sd: 1}}",
            "method: emulation");
      },
      testing::ThrowsMessage<InputError>(HasSubstr("independent")));
}

}  // namespace
}  // namespace winnow
