#include "evidence.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/optimisation/optimise.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::classifier {
namespace {

MatrixXd stretched(const MatrixXd& points, std::span<const double> hyper) {
  return (points.array() - 0.5).matrix() * to_eigen(rates_of(hyper)).asDiagonal();
}

/// The prior lets an idle input's rate fall to nothing, and keeps the log odds of a sharp edge
/// finite.
double add_prior(std::span<const double> hyper, std::span<double> gradient) {
  constexpr double usual_log_variance = 2.5;
  constexpr double log_variance_sd = 2;
  const std::size_t last = hyper.size() - 1;
  double loss = square((hyper[last] - usual_log_variance) / log_variance_sd) / 2;
  gradient[last] += (hyper[last] - usual_log_variance) / square(log_variance_sd);
  for (std::size_t k = 0; k < last; ++k) {
    const double rate = std::exp(hyper[k]);
    loss += 2 * std::log1p(rate) - 0.3 * hyper[k];
    gradient[k] += 2 * rate / (1 + rate) - 0.3;
  }
  return loss;
}

}  // namespace

std::vector<double> rates_of(std::span<const double> hyper) {
  return to_vector(to_eigen(hyper.first(hyper.size() - 1)).array().exp());
}

MatrixXd smooth_covariance(const MatrixXd& a, const MatrixXd& b, std::span<const double> hyper,
                           MatrixXd* slopes) {
  const MatrixXd za = stretched(a, hyper);
  const MatrixXd zb = stretched(b, hyper);
  MatrixXd s = za * (-2 * zb.transpose());
  s.colwise() += za.rowwise().squaredNorm();
  s.rowwise() += zb.rowwise().squaredNorm().transpose();
  // The limit keeps products of tiny covariances from becoming slow denormal numbers.
  s = (5 * s.array().max(0)).sqrt().min(100);
  const MatrixXd fade = (hyper.back() - s.array()).exp();
  if (slopes != nullptr) *slopes = (-5.0 / 6) * (1 + s.array()) * fade.array();
  return (1 + s.array() * (1 + s.array() * (1.0 / 3))) * fade.array();
}

MatrixXd trend_features(const MatrixXd& points) {
  MatrixXd features(points.rows(), 1 + points.cols());
  features << VectorXd::Constant(points.rows(), std::sqrt(level_variance)),
      (std::sqrt(slope_variance) * (2 * points.array() - 1)).matrix();
  return features;
}

Binomial::Binomial(const ArrayXd& log_odds, const ArrayXd& runs, const ArrayXd& events) {
  const ArrayXd rarer = (-log_odds.abs().min(60)).exp();
  chance = (log_odds > 0).select(1.0, rarer) / (1 + rarer);
  slope = events - runs * chance;
  weight = runs * rarer / (1 + rarer).square();
  log_likelihood = (events * log_odds - runs * (log_odds.max(0) + rarer.log1p())).sum();
}

Evidence::Evidence(const Trials& trials)
    : points_(to_eigen(trials.points)),
      trend_(trend_features(points_) * trend_features(points_).transpose()),
      runs_(to_eigen(trials.runs)),
      events_(to_eigen(trials.events)),
      log_odds_(((events_ + 0.5) / (runs_ - events_ + 0.5)).log()) {}

double Evidence::loss(std::span<const double> hyper, std::span<double> gradient) {
  MatrixXd slopes;
  const MatrixXd smooth = smooth_covariance(points_, points_, hyper, &slopes);
  const MatrixXd covariance = smooth + trend_;
  const Index n = points_.rows();
  Cholesky factor;
  VectorXd root;
  VectorXd pull = VectorXd::Zero(n);  // the log odds are covariance × pull
  Binomial data(log_odds_, runs_, events_);
  double height = -std::numeric_limits<double>::infinity();
  for (int step = 0; step < 40; ++step) {
    root = data.weight.sqrt();
    factor =
        Cholesky(MatrixXd::Identity(n, n) + root.asDiagonal() * covariance * root.asDiagonal());
    const VectorXd aim = data.weight * log_odds_.array() + data.slope;
    const VectorXd move =
        aim - root.cwiseProduct(factor.solve(root.cwiseProduct(covariance * aim))) - pull;
    const VectorXd before = log_odds_;
    if (step == 0) height = Binomial(ArrayXd::Zero(n), runs_, events_).log_likelihood;
    for (int halvings = 0; halvings < 20; ++halvings) {
      const VectorXd trial = pull + std::ldexp(1, -halvings) * move;
      const VectorXd log_odds = covariance * trial;
      const Binomial there(log_odds, runs_, events_);
      const double reached = there.log_likelihood - trial.dot(log_odds) / 2;
      if (reached < height - 1e-9) continue;
      std::tie(pull, log_odds_, data, height) = std::tuple(trial, log_odds, there, reached);
      break;
    }
    if (step == 0 && pull.isZero(0))
      std::tie(log_odds_, data) = std::pair(pull, Binomial(pull, runs_, events_));
    if (step > 0 && (log_odds_ - before).cwiseAbs().maxCoeff() < 0.01) break;
  }

  // With R = (K + W⁻¹)⁻¹, the loss's derivative is Σ S ∘ ∂K for this S.
  const MatrixXd half = factor.whiten(MatrixXd(root.asDiagonal()));
  const MatrixXd r = half.transpose() * half;
  const ArrayXd explained =
      r.diagonal().array() / root.array().square();  // 1 − W × posterior variance
  const VectorXd by_mode = (1 - explained) * (1 - 2 * data.chance) / 2;
  const VectorXd implicit = by_mode - r * (covariance * by_mode);
  const MatrixXd s =
      (r - pull * pull.transpose() + implicit * pull.transpose() + pull * implicit.transpose()) / 2;
  const MatrixXd by_distance = s.cwiseProduct(slopes);
  const MatrixXd z = stretched(points_, hyper);
  const VectorXd sums = by_distance.rowwise().sum();
  for (Index k = 0; k < z.cols(); ++k)
    gradient[k] = 4 * (sums.dot(z.col(k).cwiseAbs2()) - z.col(k).dot(by_distance * z.col(k)));
  gradient.back() = s.cwiseProduct(smooth).sum();
  return factor.lower.diagonal().array().log().sum() - height + add_prior(hyper, gradient);
}

Hyperparameters tune(const Trials& trials, const Host& host) {
  const std::size_t inputs = trials.points.columns();
  const std::size_t cells = std::min<std::size_t>(100 + 25 * inputs, 300);
  Hyperparameters lower(inputs + 1, -4);
  Hyperparameters upper(inputs, 11);
  upper.push_back(9);

  // One start is smooth. The other is as fine as the rarer answer's own spread.
  Hyperparameters best(inputs, 0);
  best.push_back(2.5);
  Hyperparameters fine = best;
  const bool events_are_rarer = 2 * mean_of(trials.events) < mean_of(trials.runs);
  const std::vector<std::size_t> rarer = indices_where(trials.size(), [&](std::size_t i) {
    return trials.events[i] != (events_are_rarer ? 0 : trials.runs[i]);
  });
  for (std::size_t k = 0; k < inputs && rarer.size() > 2; ++k) {
    const double spread = std::sqrt(variance_of(trials.points.select(rarer).column(k)));
    fine[k] = -std::log(std::max(spread * std::sqrt(inputs), 1e-4));
  }
  std::vector<double> unused(best.size());
  Evidence first(pool_into_cells(trials, rates_of(fine), cells));
  if (first.loss(fine, unused) < first.loss(best, unused)) best = fine;

  // The second pass has cells that suit the rates of the first.
  for (int pass = 0; pass < (trials.size() > cells ? 2 : 1); ++pass) {
    Evidence evidence(pool_into_cells(trials, rates_of(pass == 0 ? fine : best), cells));
    const Objective objective = [&](std::span<const double> hyper, std::span<double> gradient) {
      host.throw_if_cancelled();
      return evidence.loss(hyper, gradient);
    };
    best = minimise(objective, best, lower, upper, 12 + static_cast<int>(inputs), 0.2).x;
  }
  return best;
}

}  // namespace winnow::classifier
