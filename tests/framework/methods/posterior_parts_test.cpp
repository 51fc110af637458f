// The parts of an emulated posterior, each against a known answer.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

#include "methods/posterior/emulated/chart.hpp"
#include "methods/posterior/emulated/noise_trend.hpp"
#include "methods/posterior/emulated/stated_likelihood.hpp"
#include "methods/posterior/learned/agreement.hpp"
#include "methods/posterior/shape.hpp"
#include "methods/posterior/unexplored.hpp"
#include "numerics/algebra/decompositions.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/sampling/proposal_mixture.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow::posterior {
namespace {

class PosteriorParts : public testing::Test {
 protected:
  Problem problem_of(const std::string& text) const {
    return lab.load("simulator: {name: command, run: [cat]}\nmethod: posterior\n" + text).problem();
  }
  template <class Row>
  static Matrix rows_of(std::size_t count, const Row& row) {
    Matrix rows;
    for (std::size_t i = 0; i < count; ++i) rows.add_row(row());
    return rows;
  }

  lab::Lab lab;
  Random random{lab::shifted(1)};
  InputSpace square_space{{{.name = "a"}, {.name = "b"}}};
  PriorCube square_cube{square_space};
};

TEST_F(PosteriorParts, TheStatedLikelihoodOfExactOutputsIsTheObservationModels) {
  const Problem problem = problem_of(R"(inputs: {a: [0, 1], s: [0.5, 3], k: [1, 20]}
targets:
  plain: {value: 2, sd: 0.5}
  estimated: {value: 2, sd: s}
  ratio: {value: 2, likelihood: log_normal, sdlog: 0.3}
  count: {value: 3, likelihood: poisson}
  none: {value: 0, likelihood: poisson}
  clumped: {value: 3, likelihood: negative_binomial, dispersion: k}
  share: {value: 6, trials: 20, likelihood: binomial}
  bound: {min: 0.5, sd: 0.2})");
  const Runs runs{uniform_points(50, 3, random), uniform_points(50, 8, random)};
  const std::vector<double> expected = ObservationModel{}.log_likelihoods(problem.targets, runs);
  const Misfits misfits =
      StatedLikelihood(problem.targets, {}, runs, true).of_outputs(runs.outputs, runs.inputs);
  for (std::size_t i = 0; i < runs.size(); ++i)
    EXPECT_NEAR(misfits.energy(0) - misfits.energy(i), expected[i] - expected[0], 1e-8);
}

TEST_F(PosteriorParts, CorrelatedErrorsAndADiscrepancyAreIntegratedOutAsADenseNormalWould) {
  constexpr Index count = 6;
  std::string text = "inputs: {a: [0, 1]}\ntargets:\n";
  for (Index t = 0; t < count; ++t)
    text += fmt::format("  \"y[{}]\": {{value: {}, sd: 0.3}}\n", t + 1, t + 1);
  const Problem problem = problem_of(text);
  const Discrepancy discrepancy{.relative = 0.2};
  const StatedLikelihood stated(problem.targets, {discrepancy}, {Matrix(1, 1), Matrix(1, count)},
                                true);
  Matrix factors = uniform_points(2, count, random);
  for (double& loading : std::span(factors.data(), 2 * count)) loading -= 0.5;
  for (const ErrorCorrelations& correlations :
       {ErrorCorrelations{factors}, {Matrix(0, count), {0, 0.9, 0.5, -0.3, 0.99, 0}}}) {
    Prediction prediction;
    for (Matrix* part : {&prediction.mean, &prediction.variance, &prediction.noise})
      *part = uniform_points(1, count, random);
    const VectorXd sds =
        (to_eigen(prediction.variance) + to_eigen(prediction.noise)).cwiseSqrt().transpose();
    MatrixXd covariance =
        sds.asDiagonal() * to_eigen(correlations.as_matrix(stated.order())) * sds.asDiagonal();
    const VectorXd values = VectorXd::LinSpaced(count, 1, count);
    for (Index a = 0; a < count; ++a) {
      covariance(a, a) += square(0.3);
      for (Index b = 0; b < count; ++b)
        covariance(a, b) += square(0.2) * values[a] * values[b] *
                            discrepancy.correlation(std::abs(values[a] - values[b]), count - 1);
    }
    const Cholesky factor(covariance / square(0.3));
    const double expected =
        factor.whiten((to_eigen(prediction.mean).transpose() - values) / 0.3).squaredNorm() / 2 +
        factor.lower.diagonal().array().log().sum();
    EXPECT_NEAR(
        stated.of_predictions(prediction, std::vector<Scale>(count), correlations, {}).energy(0),
        expected, 1e-8);
  }
}

TEST_F(PosteriorParts, AnExactTargetGetsThePredictionsDensityOnItsOwnScale) {
  const Problem problem = problem_of("inputs: {a: [0, 1]}\ntargets: {y: {value: 2, sd: 0}}");
  const StatedLikelihood stated(problem.targets, {}, {Matrix(1, 1), Matrix(1, 1, 3)}, true);
  Prediction prediction;
  prediction.mean = Matrix::copy_of(std::array{std::log(2), std::log(2) + 1}.data(), 2, 1);
  prediction.variance = Matrix(2, 1);
  prediction.noise = Matrix(2, 1, 0.25);
  const Misfits misfits = stated.of_predictions(prediction, std::array{Scale{Scale::log}}, {}, {});
  EXPECT_NEAR(misfits.energy(1) - misfits.energy(0), 2, 1e-4);
}

TEST_F(PosteriorParts, CorrelationsOfNoiseAreFoundOnlyWhereThereAreSome) {
  constexpr std::size_t width = 16;
  const std::vector<std::size_t> order = first_indices(width);
  const auto correlations_of = [&](double common, double carried) {
    const Matrix errors = rows_of(2000, [&] {
      std::vector<double> row(width, common * random.normal());
      double walk = 0;
      for (double& error : row) error += walk = carried * walk + random.normal();
      return row;
    });
    return ErrorCorrelations::of_noise(errors, order, 10).as_matrix(order);
  };
  EXPECT_LT(
      (to_eigen(correlations_of(0, 0)) - MatrixXd::Identity(width, width)).cwiseAbs().maxCoeff(),
      0.06);
  EXPECT_NEAR(correlations_of(1, 0)(2, 13), 0.5, 0.07);
  EXPECT_NEAR(correlations_of(0, 1)(3, 15), 0.5, 0.07);
}

TEST_F(PosteriorParts, ATrendInTheNoiseIsFoundOnlyWhereThereIsOne) {
  const Matrix points = uniform_points(1000, 3, random);
  for (const double slope : {0, 2}) {
    std::vector<double> squares;
    for (const double x : points.column(1))
      squares.push_back(std::exp(slope * x) * random.gamma(5, 0.2));
    const NoiseTrend trend(points, squares);
    EXPECT_NEAR(std::log(trend.at(std::array{0.5, 0.9, 0.1}) / trend.at(std::array{0.5, 0.1, 0.9})),
                0.8 * slope, 0.25);
  }
}

TEST_F(PosteriorParts, AChartKeepsThePriorWithOrWithoutLogs) {
  const Problem problem = problem_of(
      "inputs: {a: [0.1, 5], b: {prior: {name: gamma, shape: 2, rate: 1}}}\ntargets: {y: {value: "
      "1, sd: 1}}");
  const PriorCube cube(problem.space);
  const Matrix points = uniform_points(20, 2, random);
  std::vector<double> constants;
  for (const bool with_logs : {false, true}) {
    const Chart chart(cube, with_logs);
    const Matrix places = chart.places(points);
    Matrix stepped = places;
    for (double& place : std::span(stepped.data(), 40)) place += 1e-6;
    const Matrix moved = chart.cube_points(stepped);
    for (std::size_t i = 0; i < points.rows(); ++i)
      constants.push_back(chart.prior_energy(places.row(i)) +
                          std::log((moved(i, 0) - points(i, 0)) * (moved(i, 1) - points(i, 1))));
  }
  EXPECT_THAT(constants, testing::Each(testing::DoubleNear(constants[0], 1e-4)));
}

TEST_F(PosteriorParts, AMixtureFollowsAThinCurveAndProposesAsItsDensitySays) {
  constexpr double thickness = 1e-3;
  const auto curve = [&] {
    const double x = random.normal();
    return std::array{x, square(x) / 4 + random.normal(0, thickness)};
  };
  const ProposalMixture mixture = ProposalMixture::along(rows_of(1000, curve), random);
  Matrix places(20000, 2);
  for (const double step : {1.0, 0.5}) {
    mixture.move(places, step, random);
    // Weighed by the curve's own density over the mixture's, the draws must have a mean weight
    // of 1.
    std::vector<double> weights = mixture.log_densities(places);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const double x = places(i, 0);
      weights[i] = std::exp(-(square(x) + square((places(i, 1) - square(x) / 4) / thickness)) / 2 -
                            weights[i]) /
                   (2 * std::numbers::pi * thickness);
    }
    EXPECT_NEAR(mean_of(weights), 1, 0.1) << step;
    EXPECT_GT(quantile_of(weights, 0.5), 0.3) << step;
  }
}

TEST_F(PosteriorParts, ModesAreToldOnlyWhereAValleyPartsThem) {
  const auto modes_of = [&](const auto& row) {
    return shape_of(rows_of(2000, row), square_cube, false).modes;
  };
  EXPECT_EQ(modes_of([&] {
              return std::array{random.uniform(), 0.02 * random.exponential()};
            }).size(),
            1);
  EXPECT_EQ(modes_of([&] {
              const double angle = random.uniform(0, 2 * std::numbers::pi);
              return std::array{0.5 + 0.3 * std::cos(angle), 0.5 + 0.3 * std::sin(angle)};
            }).size(),
            1);
  // These two overlap in each input alone.
  const std::vector<PosteriorMode> modes = modes_of([&] {
    const double along = random.normal(0.5, 0.1);
    return std::array{along, random.normal(along + (random.chance(0.25) ? 0.1 : 0), 0.002)};
  });
  ASSERT_EQ(modes.size(), 2);
  EXPECT_NEAR(modes[1].weight, 0.25, 0.05);
  EXPECT_NEAR(*modes[1].medians.find("b"), 0.6, 0.03);
}

TEST_F(PosteriorParts, TheUnexploredShareIsWhatATableLeavesOut) {
  const auto share_of = [&](const auto& row) {
    return UnexploredPart::of(rows_of(800, row), square_cube, {}, random).share;
  };
  EXPECT_LT(share_of([&] { return std::array{random.uniform(), random.uniform()}; }), 0.01);
  EXPECT_NEAR(share_of([&] {
                return std::array{random.uniform(0, 0.6), random.uniform()};
              }),
              0.35, 0.07);
  EXPECT_GT(share_of([&] {
              const double along = random.uniform();
              return std::array{along, along * random.uniform()};
            }),
            0.25);
}

TEST(RareCounts, AreThoseThatAreMostlyZeroAndSeldomReached) {
  Matrix runs;
  for (int i = 0; i < 100; ++i) {
    const double sparse = i < 83 ? 0 : i < 98 ? 1 : 2;
    runs.add_row(std::array{sparse, sparse, sparse, static_cast<double>(i)});
  }
  const std::vector<Target> targets{
      {.name = "none"}, {.name = "one"}, {.name = "two"}, {.name = "dense"}};
  EXPECT_THAT(rare_counts(runs, std::array{0.0, 1.0, 2.0, 99.0}, targets),
              testing::ElementsAre("two"));
}

}  // namespace
}  // namespace winnow::posterior
