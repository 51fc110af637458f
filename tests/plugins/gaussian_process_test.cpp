#include <gtest/gtest.h>

#include <Eigen/LU>

#include "emulators/gaussian_process/likelihood.hpp"
#include "emulators/gaussian_process/loss_slopes.hpp"
#include "emulators/gaussian_process/posterior.hpp"
#include "emulators/gaussian_process/predictor.hpp"
#include "emulators/gaussian_process/ridge_direction.hpp"
#include "numerics/algebra/eigen.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/seeds.hpp"

namespace winnow::gp {
namespace {

/// The equations as a textbook has them, with a linear trend.
class PlainProcess {
 public:
  PlainProcess(const Observations& data, Hyperparameters hyper)
      : data_(data), hyper_(std::move(hyper)) {
    MatrixXd c = covariance(data.points, data.points);
    c.diagonal().array() += nugget() + std::exp(hyper_.log_noise) * to_eigen(data.noise).array();
    inverse_ = c.inverse();
  }

  /// Q of the restricted likelihood.
  MatrixXd projection() const {
    const MatrixXd solved = inverse_ * basis(data_.points);
    return inverse_ -
           solved * (basis(data_.points).transpose() * solved).inverse() * solved.transpose();
  }

  MatrixXd own_covariance() const { return inverse_.inverse(); }

  std::pair<VectorXd, MatrixXd> predict(const Matrix& points) const {
    const MatrixXd h = basis(data_.points);
    const MatrixXd k = covariance(data_.points, points);
    const MatrixXd of_trend = (h.transpose() * inverse_ * h).inverse();
    const VectorXd y = to_eigen(data_.mean);
    const VectorXd beta = of_trend * (h.transpose() * (inverse_ * y));
    const MatrixXd u = basis(points).transpose() - h.transpose() * inverse_ * k;
    MatrixXd variance =
        covariance(points, points) - k.transpose() * inverse_ * k + u.transpose() * of_trend * u;
    variance.diagonal().array() += nugget();
    return {basis(points) * beta + k.transpose() * (inverse_ * (y - h * beta)), variance};
  }

 private:
  double nugget() const { return std::exp(hyper_.log_variance + hyper_.log_nugget); }

  static MatrixXd basis(const Matrix& points) {
    MatrixXd h(points.rows(), points.columns() + 1);
    h << VectorXd::Ones(h.rows()), to_eigen(points);
    return h;
  }

  MatrixXd covariance(const Matrix& a, const Matrix& b) const {
    MatrixXd result(a.rows(), b.rows());
    for (Index i = 0; i < result.rows(); ++i) {
      for (Index j = 0; j < result.cols(); ++j) {
        double r2 = 0;
        double across = 0;
        for (std::size_t k = 0; k < a.columns(); ++k) {
          const auto warp = [&](double x) {
            return std::log1p(std::expm1(hyper_.bends[k]) * x) / hyper_.bends[k];
          };
          r2 += square(std::exp(hyper_.log_rates[k]) * (warp(a(i, k)) - warp(b(j, k))));
          if (!hyper_.slant.empty()) across += hyper_.slant[k] * (a(i, k) - b(j, k));
        }
        r2 += square(across);
        const double s3 = std::sqrt(3 * r2);
        const double s5 = std::sqrt(5 * r2);
        result(i, j) = hyper_.kernel == Kernel::matern52   ? (1 + s5 + s5 * s5 / 3) * std::exp(-s5)
                       : hyper_.kernel == Kernel::matern32 ? (1 + s3) * std::exp(-s3)
                                                           : std::exp(-r2 / 2);
      }
    }
    return std::exp(hyper_.log_variance) * result;
  }

  const Observations& data_;
  Hyperparameters hyper_;
  MatrixXd inverse_;
};

class EachKernel : public testing::TestWithParam<Kernel> {
 protected:
  void SetUp() override {
    for (std::size_t i = 0; i < data.points.rows(); ++i) {
      data.mean.push_back(std::sin(5 * data.points(i, 0)) + data.points(i, 1) +
                          random.normal(0, 0.1));
      data.noise.push_back(random.uniform(0.5, 2));
    }
  }

  Random random{lab::shifted(1)};
  Observations data{uniform_points(61, 3, random), {}, {}, 20, 0.3};
  Hyperparameters hyper{GetParam(), 1, {0, 1, 2}, {1, 0.2, -1}, {0.8, -1.2, 0.1}, 0.3, -5, -4};
};

TEST_P(EachKernel, PredictsAsThePlainEquationsDo) {
  const Matrix points = uniform_points(53, 3, random);
  const FittedProcess process(data, hyper);
  const auto [mean, covariance] = PlainProcess(data, hyper).predict(points);
  const Estimates fast = process.predict(points, true);
  EXPECT_TRUE(to_eigen(fast.mean).isApprox(mean, 1e-8));
  EXPECT_TRUE(to_eigen(fast.variance).isApprox(covariance.diagonal(), 1e-7));
  EXPECT_TRUE(to_eigen(process.covariance(points)).isApprox(covariance, 1e-7));
}

TEST_P(EachKernel, StoresASlantAndPredictsWithIt) {
  hyper.slant = {2, -1, 0.5};
  const Matrix points = uniform_points(7, 3, random);
  Writer writer;
  FittedProcess(data, hyper).save(writer);
  Reader reader(writer.bytes());
  const Estimates fast = FittedProcess::load(reader).predict(points, true);
  const auto [mean, covariance] = PlainProcess(data, hyper).predict(points);
  EXPECT_TRUE(to_eigen(fast.mean).isApprox(mean, 1e-8));
  EXPECT_TRUE(to_eigen(fast.variance).isApprox(covariance.diagonal(), 1e-7));
}

TEST(RidgeDirection, IsFoundForAWaveThatNoPlaneFits) {
  constexpr std::size_t inputs = 6, trials = 20;
  Random random(lab::shifted(1));
  std::size_t found = 0;
  for (std::size_t trial = 0; trial < trials; ++trial) {
    const VectorXd across = to_eigen(uniform_points(inputs, 1, random).column(0)).normalized();
    const Matrix points = uniform_points(50, inputs, random);
    const VectorXd along = (to_eigen(points).array() - 0.5).matrix() * across;
    const VectorXd wave = (4 * along.array()).cos();
    found +=
        std::abs(to_eigen(ridge_direction(points, to_vector(wave))).dot(across)) > 0.99 ? 1 : 0;
  }
  EXPECT_GE(found, trials - 2);
}

TEST_P(EachKernel, LeavesOneOutAsARefitDoes) {
  const Estimates fast = FittedProcess(data, hyper).leave_one_out();
  Observations rest = data;
  rest.points = data.points.slice(0, 60);
  rest.mean.pop_back();
  rest.noise.pop_back();
  const auto [mean, covariance] = PlainProcess(rest, hyper).predict(data.points.slice(60, 1));
  EXPECT_NEAR(fast.mean.back(), mean[0], 1e-8);
  EXPECT_NEAR(fast.variance.back(), covariance(0, 0), 1e-8);

  const Matrix points = uniform_points(5, 3, random);
  const VectorXd shifts = PlainProcess(rest, hyper).predict(points).first -
                          PlainProcess(data, hyper).predict(points).first;
  EXPECT_TRUE(to_eigen(FittedProcess(data, hyper).left_out_shifts(points).column(60))
                  .isApprox(shifts, 1e-6));
}

TEST_P(EachKernel, ProjectsOntoNearlyAllPointsWithLittleLoss) {
  const Matrix points = uniform_points(13, 3, random);
  const FittedProcess exact(data, hyper);
  hyper.support = 60;
  const FittedProcess projected(data, hyper);
  EXPECT_LE(projected.anchors(), 60);
  EXPECT_TRUE(to_eigen(projected.predict(points, true).mean)
                  .isApprox(to_eigen(exact.predict(points, true).mean), 2e-3));
  EXPECT_TRUE(
      to_eigen(projected.covariance(points)).isApprox(to_eigen(exact.covariance(points)), 5e-3));
  EXPECT_TRUE(to_eigen(projected.leave_one_out().mean)
                  .isApprox(to_eigen(exact.leave_one_out().mean), 2e-3));
  EXPECT_TRUE(to_eigen(projected.leave_one_out().variance)
                  .isApprox(to_eigen(exact.leave_one_out().variance), 5e-3));
}

TEST_P(EachKernel, HasTheGradientOfItsLikelihood) {
  hyper.slant = {2, -1, 0.5};
  Likelihood likelihood(data, {.nugget = true, .noise = true}, 40);
  const std::vector<double> packed = likelihood.pack(hyper);
  likelihood.loss(hyper, true);
  const std::vector<double> gradient = likelihood.slopes(hyper).gradient;
  for (std::size_t k = 0; k < packed.size(); ++k) {
    const auto loss_at = [&](double step) {
      std::vector<double> moved = packed;
      moved[k] += step;
      likelihood.unpack(moved, hyper);
      return likelihood.loss(hyper);
    };
    EXPECT_NEAR(gradient[k], (loss_at(1e-5) - loss_at(-1e-5)) / 2e-5, 1e-4) << k;
  }
}

TEST_P(EachKernel, HasTheAverageInformationOfItsDefinition) {
  Conditioned state;
  ASSERT_TRUE(state.compute(data, hyper, true));
  const MatrixXd fast = loss_slopes(data, hyper, state).information;

  const Likelihood likelihood(data, {.nugget = true, .noise = true});
  const std::vector<double> packed = likelihood.pack(hyper);
  const MatrixXd q = PlainProcess(data, hyper).projection();
  MatrixXd moved(q.rows(), fast.cols());
  for (Index k = 0; k < moved.cols(); ++k) {
    const auto covariance_at = [&](double step) {
      std::vector<double> shifted = packed;
      shifted[k] += step;
      likelihood.unpack(shifted, hyper);
      return PlainProcess(data, hyper).own_covariance();
    };
    moved.col(k) = (covariance_at(1e-4) - covariance_at(-1e-4)) / 2e-4 * (q * to_eigen(data.mean));
  }
  EXPECT_TRUE(fast.isApprox(moved.transpose() * q * moved / 2, 1e-5));
}

TEST_P(EachKernel, KeepsVariancesWithinTheToleranceOfFloats) {
  int in_floats = 0;
  for (int trial = 0; trial < 12; ++trial) {
    const std::size_t size = 100 + random.below(100);
    const double noise = trial % 2 == 0 ? 0 : std::exp(random.uniform(-8, 0));
    const Observations many{uniform_points(size, 6, random), std::vector<double>(size),
                            std::vector<double>(size, noise)};
    Hyperparameters wide{
        GetParam(), trial % 3, {0, 1, 2, 3, 4, 5}, std::vector<double>(6, random.uniform(-2, 1))};
    const Predictor predictor(exact_posterior(many, wide), wide, many.points);
    in_floats += predictor.uses_floats() ? 1 : 0;

    Matrix points = uniform_points(101, 6, random);
    for (std::size_t i = 0; i < 30; ++i) points.add_row(many.points.row(i));
    const Matrix plain = FittedProcess(many, wide).covariance(points);
    const std::vector<double> fast = predictor.predict(points, true).variance;
    for (std::size_t i = 0; i < points.rows(); ++i) {
      EXPECT_NEAR(fast[i], plain(i, i), 2 * Predictor::float_tolerance * plain(i, i) + 1e-9)
          << trial;
      EXPECT_NEAR(fast[i], predictor.predict(points.slice(i, 1), true).variance[0],
                  1e-5 * fast[i] + 1e-9);
    }
  }
  EXPECT_GE(in_floats, 4);
}

INSTANTIATE_TEST_SUITE_P(GaussianProcess, EachKernel,
                         testing::Values(Kernel::matern52, Kernel::matern32,
                                         Kernel::squared_exponential),
                         [](const auto& test) { return kernel_name(test.param); });

}  // namespace
}  // namespace winnow::gp
