#include "numerics/statistics/value_of_information.hpp"

#include <map>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// These give a standard error to about a tenth of itself.
constexpr int information_resamples = 50;

double weighted_information(const MatrixXd& benefits, const VectorXd& weights) {
  return std::max(0.0, (weights.dot(benefits.rowwise().maxCoeff()) -
                        (weights.transpose() * benefits).maxCoeff()) /
                           weights.sum());
}

/// The Bayesian bootstrap (Rubin 1981).
VectorXd resampling_weights(std::size_t rows, std::size_t distinct, Random& random) {
  VectorXd weights(index_of(rows));
  for (std::size_t i = 0; i < rows; ++i)
    weights[index_of(i)] = i < distinct ? random.exponential() : weights[index_of(i - distinct)];
  return weights;
}

/// How the fit would move with other noise of the same size (the wild bootstrap of Wu 1986).
MatrixXd error_of_fit(const Smoother& smoother, MatrixXd noise, Random& random) {
  for (Index i = 0; i < noise.rows(); ++i) noise.row(i) *= random.chance(0.5) ? 1 : -1;
  return to_eigen(smoother.fit(to_table(noise)));
}

/// The error is measured from the estimate, so it includes any bias that the resamples show.
MonteCarloEstimate resampled_information(const Matrix& benefits, std::size_t distinct,
                                         Random& random,
                                         const std::function<MatrixXd()>& resample) {
  MonteCarloEstimate estimate{perfect_information(benefits)};
  for (int count = 0; count < information_resamples; ++count) {
    const VectorXd weights = resampling_weights(benefits.rows(), distinct, random);
    estimate.se += square(weighted_information(resample(), weights) - estimate.mean);
  }
  estimate.se = std::sqrt(estimate.se / information_resamples);
  return estimate;
}

}  // namespace

MonteCarloEstimate mean_over_draws(std::span<const double> values,
                                   std::span<const std::size_t> draws) {
  std::map<std::size_t, std::pair<double, double>> sums;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) continue;
    sums[draws[i]].first += values[i];
    ++sums[draws[i]].second;
  }
  std::vector<double> means;
  means.reserve(sums.size());
  for (const auto& [draw, sum] : sums) means.push_back(sum.first / sum.second);
  if (means.empty()) return {std::nan(""), std::nan("")};
  // Rounding must not give a constant an error.
  const auto [least, most] = std::ranges::minmax(means);
  if (most - least <= 1e-13 * std::abs(most)) return {means[0], 0};
  return {mean_of(means), std::sqrt(variance_of(means) / static_cast<double>(means.size()))};
}

std::vector<double> chances_of_being_best(const Matrix& benefits) {
  std::vector<double> chances(benefits.columns());
  for (std::size_t i = 0; i < benefits.rows(); ++i) {
    const double best = std::ranges::max(benefits.row(i));
    const auto tied = static_cast<double>(std::ranges::count(benefits.row(i), best));
    for (std::size_t d = 0; d < chances.size(); ++d)
      chances[d] += benefits(i, d) == best ? 1 / tied : 0;
  }
  for (double& chance : chances) chance /= static_cast<double>(benefits.rows());
  return chances;
}

double perfect_information(const Matrix& benefits) {
  const MatrixXd all = to_eigen(benefits);
  Index best = 0;
  all.colwise().sum().maxCoeff(&best);
  return (all.rowwise().maxCoeff() - all.col(best)).mean();
}

MonteCarloEstimate partial_information(const Matrix& inputs, const Matrix& benefits,
                                       std::size_t distinct, Random* random) {
  // What all options share cannot change the choice, and would only add noise.
  MatrixXd gains = to_eigen(benefits);
  Index best = 0;
  gains.colwise().sum().maxCoeff(&best);
  gains.colwise() -= VectorXd(gains.col(best));
  const Smoother smoother(inputs, to_table(gains), random != nullptr);
  const Matrix fitted = smoother.fit(to_table(gains));
  if (random == nullptr) return {perfect_information(fitted), std::nan("")};
  const MatrixXd curves = to_eigen(fitted);
  return resampled_information(fitted, distinct, *random, [&]() -> MatrixXd {
    return curves + error_of_fit(smoother, gains - curves, *random);
  });
}

ExpectedOverChance::ExpectedOverChance(const Matrix& inputs, Matrix values, const Matrix& repeats)
    : fitted_(std::move(values)) {
  if (repeats.empty()) return;
  const MatrixXd first = to_eigen(fitted_);
  fitted_ = smoother_.emplace(inputs, fitted_).fit(fitted_);
  const MatrixXd residuals = first - to_eigen(fitted_);
  residuals_ = to_table(residuals);
  const Index pairs = index_of(repeats.rows());
  const MatrixXd one = residuals.topRows(pairs);
  const MatrixXd other = to_eigen(repeats) - to_eigen(fitted_).topRows(pairs);
  MatrixXd total = one.transpose() * one + other.transpose() * other;
  // A column with no noise, or one that repeats another, must not make this singular.
  total.diagonal().array() += 1e-9 * total.diagonal().array() +
                              1e-18 * first.array().square().colwise().sum().transpose() + 1e-200;
  const Cholesky factor(total);
  const MatrixXd gaps = factor.whiten((one - other).transpose());
  const Spectrum noise = Spectrum::of(gaps * gaps.transpose());
  to_components_ = to_table(
      factor.whiten(MatrixXd::Identity(total.rows(), total.rows())).transpose() * noise.vectors);
  from_components_ =
      to_table((MatrixXd(factor.lower.triangularView<Eigen::Lower>()) * noise.vectors).transpose());
  // The largest of several shares is above 0 by chance alone.
  const auto noisy = static_cast<double>((noise.values.array() > 1e-6).count());
  const double bar = 2 + std::sqrt(2 * std::max(noisy - 1, 0.0));
  for (const double unrepeated : noise.values) {
    const double share = std::clamp(1 - unrepeated, 0.0, 1.0);
    const double error = std::sqrt((1 - square(share)) / static_cast<double>(pairs));
    shares_.push_back(share >= bar * error ? share : 0);
    share_errors_.push_back(share >= bar * error ? error * std::sqrt(1 - square(share))
                                                 : std::max(error, share / 2));
  }
}

Matrix ExpectedOverChance::values(double sds) const {
  if (!smoother_) return fitted_;
  const VectorXd kept = (to_eigen(shares_) + sds * to_eigen(share_errors_)).cwiseMin(1).cwiseSqrt();
  return to_table(to_eigen(fitted_) +
                  to_eigen(residuals_) *
                      (to_eigen(to_components_) * kept.asDiagonal() * to_eigen(from_components_)));
}

MonteCarloEstimate ExpectedOverChance::information(const ToBenefits& benefits, std::size_t distinct,
                                                   Random& random) const {
  const MatrixXd expected = to_eigen(values());
  const MatrixXd chance =
      smoother_ ? MatrixXd(to_eigen(fitted_) + to_eigen(residuals_) - expected) : MatrixXd();
  MonteCarloEstimate estimate =
      resampled_information(benefits(to_table(expected)), distinct, random, [&] {
        return to_eigen(benefits(
            to_table(smoother_ ? expected + error_of_fit(*smoother_, chance, random) : expected)));
      });
  estimate.se = std::hypot(estimate.se, perfect_information(benefits(values(1))) - estimate.mean);
  return estimate;
}

}  // namespace winnow
