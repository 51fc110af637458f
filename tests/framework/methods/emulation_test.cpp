#include <fmt/format.h>
#include <gmock/gmock.h>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/emulation_trials.hpp"

namespace winnow {
namespace {

TEST(Emulation, FindsTheIndicesOfIshigami) {
  const lab::IndexErrors errors = lab::try_ishigami(1);
  EXPECT_LT(errors.largest, 0.02);
  EXPECT_GT(errors.covered, 0.8);
}

TEST(Emulation, KnowsTheNoiseOfCountsBetterThanEachPointsOwnRunsDo) {
  constexpr std::size_t sites = 20, replicates = 20;
  Random random(lab::shifted(1));
  double emulated = 0, own = 0;
  for (int trial = 0; trial < 6; ++trial) {
    const Matrix points = uniform_points(sites, 2, random);
    const auto mean_at = [&](std::size_t i) {
      return std::exp(1 + 3 * points(i, 0) + points(i, 1));
    };
    std::string table = "a,b,y\n";
    for (std::size_t i = 0; i < sites; ++i) {
      std::vector<double> counts(replicates);
      for (double& count : counts) {
        count = static_cast<double>(random.poisson(mean_at(i)));
        table += fmt::format("{},{},{}\n", points(i, 0), points(i, 1), count);
      }
      own += square(std::log(variance_of(counts) / mean_at(i)));
    }
    lab::Lab lab;
    lab.write("runs.csv", table);
    lab.run(
        "data: runs.csv\ninputs: {a: [0, 1], b: [0, 1]}\noutputs: [y]\n"
        "method: {name: emulation, sensitivity: false}");
    const std::vector<double> sds = lab::column(lab.predict(points), "y.noise_sd");
    for (std::size_t i = 0; i < sites; ++i)
      emulated += square(std::log(square(sds[i]) / mean_at(i)));
  }
  EXPECT_LT(emulated, own / 2);
}

TEST(Emulation, SplitsVarianceAmongInputsAndNoise) {
  lab::Lab lab;
  const Json summary = lab.run(
      "simulator: {name: friedman, noise: 1, inert: 1}\nmethod: {name: emulation, max_runs: 500}");
  EXPECT_LE(summary["simulator_runs"], 500);
  const Json& indices = summary["sensitivity"]["y"];
  EXPECT_NEAR(indices["x1"]["first"], 0.197, 0.03);
  EXPECT_NEAR(indices["x1"]["total"], 0.272, 0.03);
  EXPECT_NEAR(indices["x4"]["total"], 0.350, 0.03);
  EXPECT_LT(indices["x6"]["total"], 0.002);
  EXPECT_NEAR(summary["noise_share"]["y"], 1 / (1 + square(4.881)), 0.008);
  EXPECT_EQ(summary["outputs"]["y"]["noise"], "constant");
  EXPECT_EQ(summary["validation"]["y"]["verdict"], "good");
  EXPECT_NEAR(summary["validation"]["y"]["held_out"]["mahalanobis"].get<double>() / 50, 1, 0.5);
  const Json& linear = summary["screening"]["y"]["mean"]["linear_coefficients"];
  EXPECT_EQ(linear.begin().key(), "x4");
  EXPECT_NEAR(linear["x5"], 5, 0.4);
  // The main effect of x4 is the overall mean plus 10 (x4 − ½).
  const Table effects = Table::read(lab.path("out/main_effects.csv"), {"input", "value", "mean"});
  int slices = 0;
  for (std::size_t i = 0; i < effects.rows(); ++i) {
    if (effects.text(i, 1) != "x4") continue;
    EXPECT_NEAR(effects.number(i, 3), 14.413 + 10 * (effects.number(i, 2) - 0.5), 0.5);
    ++slices;
  }
  EXPECT_EQ(slices, 32);
}

TEST(Emulation, GivesTheIndicesOfConstrainedInputs) {
  lab::Lab lab;
  Random random(lab::shifted(1));
  std::string table = "a,b,y\n";
  for (int i = 0; i < 30; ++i) {
    const double b = random.uniform();
    const double a = b * random.uniform();
    table += fmt::format("{},{},{}\n", a, b, a);
  }
  lab.write("runs.csv", table);
  const Json summary = lab.run(
      "data: runs.csv\ninputs: {a: [0, 1], b: [0, 1]}\nconstraints: [a <= b]\nmethod: emulation");
  EXPECT_EQ(summary["dependent_inputs"], true);
  // On the triangle Var(a) = 1/18, E[a | b] = b/2 and Var(a | b) = b²/12.
  const Json& indices = summary["sensitivity"]["y"];
  EXPECT_NEAR(indices["a"]["first"], 1, 0.02);
  EXPECT_NEAR(indices["a"]["total"], 0.75, 0.04);
  EXPECT_NEAR(indices["b"]["first"], 0.25, 0.03);
  EXPECT_NEAR(indices["b"]["total"], 0, 0.001);
}

TEST(Emulation, LetsTheDataDecideTheNoise) {
  const auto noise_of = [](const char* toy, int replicates) {
    return lab::Lab().run(fmt::format(
        "simulator: {}\ndesign: {{name: sobol, points: {}, replicates: {}}}\nmethod: emulation",
        toy, 300 / replicates, replicates))["outputs"]["y"]["noise"];
  };
  for (const int replicates : {1, 3}) {
    EXPECT_EQ(noise_of("forrester", replicates), "none");
    EXPECT_EQ(noise_of("{name: forrester, noise: 1}", replicates), "constant");
    EXPECT_EQ(noise_of("yuanwahba", replicates), "varying");
  }
}

TEST(Emulation, CoversOnSmallDesigns) {
  for (const auto& [toy, points] : {std::pair{"piston", 70}, {"borehole", 40}, {"sobol_g", 60}}) {
    std::vector<double> coverage;
    while (coverage.size() < 30)
      coverage.push_back(lab::try_fresh_draw(toy, points, coverage.size() + 1).coverage);
    EXPECT_GT(mean_of(coverage), 0.9) << toy;
  }
}

TEST(Emulation, LearnsFromALargeDesignThroughFewSupportPoints) {
  const lab::Accuracy trial =
      lab::try_fresh_draw("friedman", 1500, 1,
                          {"simulator.noise=1", "method.held_out=0",
                           "emulator={name: gaussian_process, support: 150}"});
  EXPECT_LT(trial.rmse, 0.25);
  EXPECT_GT(trial.coverage, 0.88);
}

class AwkwardTable : public testing::Test {
 protected:
  /// Points that are repeated or nearly so, with outputs that are smooth, constant and missing.
  Matrix predictions(double input_unit, double output_unit, const std::string& out) {
    Random random(lab::shifted(1));
    std::string table = "a,b,smooth,flat,absent\n";
    for (int i = 0; i < 60; ++i) {
      const double a = (i % 20) / 19.0 + (i >= 40 ? 1e-11 * random.uniform() : 0);
      const double b = (i * 7 % 20) / 19.0;
      table += fmt::format("{},{},{},3,NA\n", a * input_unit, b,
                           output_unit * (std::sin(3 * a) + b * b));
    }
    lab.write("runs.csv", table);
    summary =
        lab.run("data: runs.csv\noutputs: [smooth, flat, absent]\nmethod: emulation", {}, out);
    Matrix points = uniform_points(50, 2, random);
    for (std::size_t i = 0; i < points.rows(); ++i) points(i, 0) *= input_unit;
    return lab.predict(points, out).values;
  }

  lab::Lab lab;
  Json summary;
};

TEST_F(AwkwardTable, FitsWhatItCanAndIgnoresUnits) {
  const Matrix plain = predictions(1, 1, "plain");
  EXPECT_EQ(summary["validation"]["smooth"]["verdict"], "good");
  EXPECT_EQ(summary["validation"]["flat"]["verdict"], "constant");
  EXPECT_EQ(summary["validation"]["absent"]["verdict"], "failed");
  const Matrix scaled = predictions(1e9, 1e-9, "scaled");
  for (std::size_t i = 0; i < plain.rows(); ++i) {
    EXPECT_NEAR(scaled(i, 0) * 1e9, plain(i, 0), 0.1 * plain(i, 1) + 1e-6);
    EXPECT_NEAR(scaled(i, 1) * 1e9 / plain(i, 1), 1, 0.1);
    EXPECT_EQ(plain(i, 3), 3);
    EXPECT_EQ(plain(i, 4), 0);
  }
}

TEST(Emulation, AddsRunsWhenItsBudgetIsRaised) {
  lab::Lab lab;
  const std::string experiment = "simulator: forrester\nmethod: {name: emulation, max_runs: 6}";
  EXPECT_EQ(lab.run(experiment)["validation"]["y"]["verdict"], "unchecked");
  const Json more = lab.run(experiment, {"method.max_runs=25"});
  EXPECT_EQ(more["simulator_runs"], 25);
  EXPECT_NEAR(lab.predict(Matrix(1, 1, 0.75725)).values(0, 0), -6.02074, 0.01);
}

TEST(Emulation, HoldsItsPlaceAmongThePeers) {
  if (lab::outside_path("emulation").empty())
    GTEST_SKIP() << "skipped: the outside data is not here";
  for (const auto& [name, inputs, best] : {std::tuple{"borehole", 8, .00557},
                                           {"piston", 7, .0789},
                                           {"wingweight", 10, .0110},
                                           {"friedman20", 20, .0291}}) {
    const lab::Accuracy trial = lab::try_outside_set(name, inputs);
    EXPECT_LE(trial.relative_error, best) << name;
    EXPECT_GE(trial.coverage, 0.9) << name;
  }
  const auto [of_mean, of_noise] = lab::try_yuan_wahba();
  EXPECT_LE(of_mean, 0.285);
  EXPECT_LE(of_noise, 0.174);
  EXPECT_LE(lab::try_motorcycle(), 4.25);  // hetGP has 4.21, and 4.59 with constant noise
}

}  // namespace
}  // namespace winnow
