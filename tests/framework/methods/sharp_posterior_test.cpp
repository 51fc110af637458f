// What a user sees of a posterior whose outputs are emulated. tests/posteriors judges its draws.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "numerics/statistics/statistics.hpp"
#include "support/adapters.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;

class SharpPosterior : public testing::Test {
 protected:
  /// A model with no noise, whose outputs y and z are these formulas of a and b.
  std::string model(const std::string& y, const std::string& z) const {
    lab.write("model.awk", fmt::format(R"(BEGIN {{ printf "y=%.17g\nz=%.17g\n", {}, {} }})", y, z));
    return R"(simulator: {name: command, deterministic: true, run: [awk, -v, "a={a}", -v, "b={b}", -f, )" +
           lab.path("model.awk").string() +
           "]}\ninputs: {a: [0, 1], b: [0, 1]}\nmethod: posterior\n";
  }
  std::string curved() const {
    return model("exp(2 * a) + b", "a * a - b") +
           "targets: {y: {value: 3.2, sd: 0.01}, z: {value: -0.25, sd: 0.02}}";
  }
  std::vector<double> draws(const std::string& input, const std::string& out = "out") const {
    return lab::read_columns(lab.path(out) / "posterior.csv", {input}).column(0);
  }
  double sd_of(const std::string& input, const std::string& out = "out") const {
    return std::sqrt(variance_of(draws(input, out)));
  }

  /// By the slopes of `curved` at its best fit, which is a = 0.49722.
  static constexpr double curved_sd = 0.003493;
  lab::Lab lab;
};

TEST_F(SharpPosterior, StopsByItselfAtARealOptimumAndNeedsNoRunForAnotherLikelihood) {
  const Json first = lab.run(curved());
  EXPECT_EQ(first["status"], "converged");
  EXPECT_EQ(first["posterior"]["reliable"], true);
  EXPECT_LE(first["simulator_runs"], 160);
  EXPECT_LT(first["posterior"]["sharpness"]["error"], 0.15);
  const double a = first["best_fit"]["a"];
  EXPECT_NEAR(std::exp(2 * a) + square(a), 2.95, 2e-3);
  EXPECT_NEAR(sd_of("a"), curved_sd, 0.1 * curved_sd);

  const Json second = lab.run(curved(), {"targets.y.sd=0.02", "targets.z.sd=0.04"});
  EXPECT_EQ(second["simulator_runs"], first["simulator_runs"]);
  EXPECT_EQ(second["posterior"]["reliable"], true);
  EXPECT_NEAR(sd_of("a"), 2 * curved_sd, 0.2 * curved_sd);
}

TEST_F(SharpPosterior, DoesNotStopOnRunsThatLackANewTarget) {
  const std::string study = model("a", "b") + "targets: {y: {value: 0.5, sd: 0.1}}";
  lab.write("model.awk", R"(BEGIN { printf "y=%.17g\n", a })");
  lab.run(study);
  model("a", "b");
  const Json after = lab.run(study, {"targets.z={value: 0.5, sd: 0.1}"});
  EXPECT_GT(after["rounds"].size(), 1);
  EXPECT_EQ(after["posterior"]["reliable"], true);
  EXPECT_NEAR(sd_of("b"), 0.1, 0.01);
}

TEST_F(SharpPosterior, ResumesToTheSameFilesOnAnyThreads) {
  lab::Lab(1).run(curved(), {}, lab.path("unbroken"));
  lab.interrupt_after(40);
  EXPECT_THROW(lab.run(curved()), Cancelled);
  lab.run(curved());
  EXPECT_EQ(lab::first_difference(lab, "unbroken", "out"), "");
}

TEST_F(SharpPosterior, WorksThroughAnotherEmulator) {
  const Json summary = lab.run(curved(), {"emulator=gaussian_process"});
  EXPECT_EQ(summary["rounds"].back()["weights"]["gaussian_process"], 1);
  EXPECT_EQ(summary["posterior"]["reliable"], true);
  EXPECT_NEAR(sd_of("a"), curved_sd, 0.1 * curved_sd);
}

TEST_F(SharpPosterior, IsDoubtedIfItsDrawsMissTheDataAndSaysWhenRunsWouldNotHelp) {
  const Json summary = lab.run(model("a + 0.05 * sin(1e6 * a * b)", "b") +
                                   "targets: {y: {value: 0.5, sd: 0.01}, z: {value: 0.5, sd: 0.1}}",
                               {"method.max_runs=300"});
  const Json& verdict = summary["posterior"];
  EXPECT_EQ(verdict["reliable"], false);
  EXPECT_GT(verdict["sharpness"]["misfit"], 2 * verdict["sharpness"]["expected"].get<double>());
  EXPECT_THAT(verdict["advice"], HasSubstr("More runs have not helped"));
}

TEST_F(SharpPosterior, OfExactTargetsIsASinglePoint) {
  const Json summary = lab.run(model("a + b", "a - b") +
                               "targets: {y: {value: 0.9, sd: 0}, z: {value: 0.3, sd: 0}}");
  EXPECT_EQ(summary["posterior"]["is_point"], true);
  EXPECT_THAT(summary["warnings"], testing::IsEmpty());
  EXPECT_THAT(lab.answer().findings, Contains(HasSubstr("a single point: a = 0.6 and b = 0.3")));
}

TEST_F(SharpPosterior, NotesABoundThatItPressesAndNoOther) {
  const Json summary =
      lab.run(model("a", "b") + "targets: {y: {value: 1.15, sd: 0.1}, z: {value: 0.85, sd: 0.1}}");
  EXPECT_EQ(summary["posterior"]["pressed_bounds"], Json({{"a", 1}}));
  EXPECT_THAT(summary["warnings"].get<lab::Words>(), Contains(HasSubstr("piles against")));
}

TEST_F(SharpPosterior, WeighsChoicesWithoutAnOrder) {
  const Json summary =
      lab.run(model("b + (a == 1 || a == 4 ? 0 : 3)", "b") +
                  "targets: {y: {value: 0.5, sd: 0.05}, z: {value: 0.5, sd: 0.05}}",
              {"inputs.a={values: [1, 2, 3, 4]}"});
  const Json& chances = summary["inputs"]["a"]["probabilities"];
  EXPECT_NEAR(chances["1"], 0.5, 0.06);
  EXPECT_NEAR(chances["4"], 0.5, 0.06);
  EXPECT_LT(chances["2"].get<double>() + chances["3"].get<double>(), 0.005);
}

TEST_F(SharpPosterior, DoesNotPassOverOutbreaksThatDieOut) {
  // An outbreak dies out with a chance of b, so the posterior of b is 2 (1 − b), with a mean of
  // 1/3.
  lab.write("dying.awk", R"(BEGIN { srand(seed % 1e6); alive = rand() > b
    for (t = 1; t <= 4; ++t) printf "y%d=%.17g\n", t, alive * exp((0.7 + a) * t) })");
  const std::string study =
      R"(simulator: {name: command, run: [awk, -v, "a={a}", -v, "b={b}", -v, "seed={seed}", -f, dying.awk]}
inputs: {a: [0, 1], b: [0, 1]}
method: {name: posterior, max_runs: 700}
targets: {y1: {value: 3, sd: 1}, y2: {value: 8, sd: 2}, y3: {value: 26, sd: 5}, y4: {value: 76, sd: 9}})";
  const Json summary = lab.run(study);
  EXPECT_FALSE(summary["rounds"].back().contains("emulation"));
  EXPECT_NEAR(mean_of(draws("b")), 1.0 / 3, 0.08);
}

TEST_F(SharpPosterior, FromPartOfThePriorAsksForRunsInTheRest) {
  Random random(lab::shifted(1));
  std::string table = "a,y\n";
  for (int run = 0; run < 1200; ++run) {
    const double a = random.uniform(0, 1);
    table += fmt::format("{},{}\n", a, random.normal(square(a), 0.05));
  }
  lab.write("runs.csv", table);
  const Json summary = lab.run(
      "data: runs.csv\ninputs: {a: [-1, 1]}\ntargets: {y: {value: 0.25, sd: 0}}\nmethod: "
      "posterior");
  EXPECT_EQ(summary["status"], "waiting");
  EXPECT_EQ(summary["posterior"]["reliable"], false);
  EXPECT_NEAR(summary["rounds"].back()["unexplored"], 0.45, 0.07);
  EXPECT_LT(quantile_of(lab::read_columns(lab.path("out/next_points.csv"), {"a"}).column(0), 0.4),
            0);
}

TEST_F(SharpPosterior, TakesATablesRowsForThePrior) {
  // The data tell of a alone, with a variance of 1/4. Only the table knows that b follows a.
  Random random(lab::shifted(1));
  std::string table = "a,b,y\n";
  for (int run = 0; run < 4000; ++run) {
    const double a = random.normal();
    table +=
        fmt::format("{},{},{}\n", a, std::exp(3 * random.normal(a, 0.5)), random.normal(a, 0.5));
  }
  lab.write("runs.csv", table);
  const std::string study =
      "data: runs.csv\ninputs: [a, b]\ntargets: {y: {value: 1, sd: 0}}\nmethod: {name: posterior, "
      "prior: data}";
  EXPECT_EQ(lab.run(study)["status"], "data_used");
  EXPECT_NEAR(mean_of(draws("a")), 0.8, 0.09);
  EXPECT_NEAR(sd_of("a"), std::sqrt(0.2), 0.06);
  EXPECT_NEAR(std::log(quantile_of(draws("b"), 0.5)) / 3, 0.8, 0.13);
  EXPECT_THAT([&] { lab.run(curved(), {"method.prior=data"}, "refused"); },
              testing::ThrowsMessage<InputError>(HasSubstr("there are none")));
}

}  // namespace
}  // namespace winnow
