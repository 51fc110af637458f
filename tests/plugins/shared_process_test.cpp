#include <gtest/gtest.h>

#include <numeric>

#include "emulators/shared_process/group.hpp"
#include "numerics/algebra/decompositions.hpp"

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow::shared_process {
namespace {

class SharedProcesses : public testing::Test {
 protected:
  static double wave(std::span<const double> x, int time) {
    return std::sin(3 * x[0] + 0.3 * time) * (1 + x[1]);
  }

  Training waves(std::size_t runs, double noise) {
    Training made{{uniform_points(runs, 2, random), Matrix(runs, times)}, 1, noise == 0};
    for (std::size_t i = 0; i < runs; ++i) {
      for (int time = 0; time < times; ++time)
        made.runs.outputs(i, time) = random.normal(wave(made.runs.inputs.row(i), time), noise);
    }
    return made;
  }

  std::pair<SiteSample, SiteValues> sites(Index count) {
    const Training made = waves(count, 0.1);
    return {SiteSample::of(to_eigen(made.runs.inputs), ArrayXd::Ones(count),
                           ArrayXd::LinSpaced(count, 0, 2)),
            {to_eigen(made.runs.outputs), ArrayXd::Zero(times)}};
  }

  /// Universal kriging by the textbook's bordered matrix.
  OutputGroup::Beliefs plainly(const SiteSample& sample, const MatrixXd& values,
                               const MatrixXd& points) const {
    MatrixXd covariance = kernel.between(sample.points, sample.points);
    covariance.diagonal().array() += kernel.nuggets(sample);
    const MatrixXd trend = sample.trend();
    const MatrixXd cross = kernel.between(sample.points, points);
    const MatrixXd weights = symmetric_solve(covariance, cross);
    const MatrixXd weighted_trend = symmetric_solve(covariance, trend);
    const MatrixXd left =
        trend_at(points, sample.trend_inputs).transpose() - trend.transpose() * weights;
    const MatrixXd corrections = symmetric_solve(trend.transpose() * weighted_trend, left);
    return {(weights + weighted_trend * corrections).transpose() * values,
            1 - cross.cwiseProduct(weights).colwise().sum().array() +
                left.cwiseProduct(corrections).colwise().sum().array()};
  }

  static constexpr int times = 12;
  Random random{lab::shifted(1)};
  SharedKernel kernel{VectorXd::Constant(2, 2), 1e-4, 0.01, 0.002, 2};
  lab::Lab lab;
};

TEST_F(SharedProcesses, AgreeWithPlainKrigingWhetherExactOrProjected) {
  for (const auto& [count, tolerance] : {std::pair{40, 1e-6}, {400, 3e-3}}) {
    const auto [sample, values] = sites(count);
    const OutputGroup group(kernel, sample, values);
    const MatrixXd points = to_eigen(uniform_points(30, 2, random));
    const OutputGroup::Beliefs expected = plainly(sample, values.means, points);
    EXPECT_LT((group.predict(points).means - expected.means).cwiseAbs().maxCoeff(), tolerance);
    EXPECT_LT((group.predict(points).variances - expected.variances).abs().maxCoeff(),
              tolerance / 10);

    std::vector<Index> others(count - 1);
    std::iota(others.begin(), others.end(), 1);
    const OutputGroup::Beliefs without =
        plainly(sample.select(others), values.means(others, Eigen::indexing::all),
                sample.points.topRows(1));
    EXPECT_LT((group.left_out().means.row(0) - without.means).cwiseAbs().maxCoeff(), tolerance);
    EXPECT_NEAR(group.left_out().variances[0], without.variances[0], tolerance / 10);
  }
}

TEST_F(SharedProcesses, InterpolateASmoothSeriesClosely) {
  const Fit fit = lab.fit("shared_process", waves(80, 0));
  const Matrix points = uniform_points(200, 2, random);
  const Prediction prediction = fit.predict({points});
  std::vector<double> errors;
  for (std::size_t i = 0; i < points.rows(); ++i)
    errors.push_back(std::abs(fit.scale(5).back(prediction.mean(i, 5)) - wave(points.row(i), 5)));
  EXPECT_LT(quantile_of(errors, 0.9), 1e-3);
  EXPECT_EQ(prediction.noise(0, 5), 0);
}

TEST_F(SharedProcesses, LearnTheNoiseWithHonestVariances) {
  const Fit fit = lab.fit("{name: shared_process, transform: none}", waves(700, 0.1));
  const Matrix points = uniform_points(300, 2, random);
  const Prediction prediction = fit.predict({points});
  std::vector<double> squares;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    for (int time = 0; time < times; ++time)
      squares.push_back(square(prediction.mean(i, time) - wave(points.row(i), time)) /
                        prediction.variance(i, time));
  }
  EXPECT_NEAR(std::log(mean_of(squares)), 0, std::log(2));
  EXPECT_NEAR(std::sqrt(mean_of(prediction.noise.row(0))), 0.1, 0.005);
}

TEST_F(SharedProcesses, KeepConstantAndMissingOutputsAndSurviveSaving) {
  Training training = waves(40, 0.1);
  for (std::size_t i = 0; i < training.runs.size(); ++i) {
    training.runs.outputs(i, 1) = 7;
    training.runs.outputs(i, 2) = std::nan("");
  }
  training.runs.outputs(0, 3) = std::nan("");
  const Fit fit = lab.fit("shared_process", training);
  const Query query{uniform_points(5, 2, random)};
  const Prediction before = fit.predict(query);
  EXPECT_NEAR(before.mean(0, 1), 7, 1e-6);
  EXPECT_TRUE(std::isnan(before.mean(0, 2)));
  const std::string bytes = fit.save();
  const Prediction after = Fit::load(fit.emulator(), bytes, times).predict(query);
  EXPECT_EQ(after.mean.column(3), before.mean.column(3));
  EXPECT_EQ(after.variance.column(0), before.variance.column(0));
  EXPECT_THROW(Fit::load(fit.emulator(), bytes.substr(0, bytes.size() / 2), times),
               std::runtime_error);
}

}  // namespace
}  // namespace winnow::shared_process
