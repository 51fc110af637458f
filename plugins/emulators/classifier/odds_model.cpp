#include "odds_model.hpp"

#include <algorithm>

#include "evidence.hpp"
#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::classifier {
namespace {

MatrixXd features_of(const Matrix& points, const Matrix& support, const Hyperparameters& hyper) {
  const MatrixXd x = to_eigen(points);
  MatrixXd features(x.rows(), index_of(support.rows()) + 1 + x.cols());
  features << smooth_covariance(x, to_eigen(support), hyper), trend_features(x);
  return features;
}

/// Laplace's mode lies well inside the posterior where the runs all agree, and its variance there
/// is far too wide. So the chance is taken at the mode, and its sd from one sd either way.
std::pair<double, double> chance_and_sd(double log_odds, double variance) {
  const auto chance = [](double x) { return 1 / (1 + std::exp(-std::clamp(x, -60.0, 60.0))); };
  const double sd = std::sqrt(variance);
  return {chance(log_odds), (chance(log_odds + sd) - chance(log_odds - sd)) / 2};
}

}  // namespace

OddsModel OddsModel::fit(const Sites& sites, const Matrix& outputs, std::size_t output,
                         std::size_t support, const Host& host) {
  OddsModel model;
  if (!std::ranges::all_of(outputs.column(output),
                           [](double y) { return y == 0 || y == 1 || std::isnan(y); }))
    return model;
  const std::vector<Replicates> runs = collapse(sites, outputs, output);
  const std::vector<std::size_t> present = sites_with_values(runs);
  Trials trials{sites.points.select(present)};
  for (const std::size_t site : present) {
    trials.runs.push_back(runs[site].count);
    trials.events.push_back(std::round(runs[site].count * runs[site].mean));
  }
  if (trials.size() == 0) return model;
  model.hyper_ = tune(trials, host);
  model.support_ = pool_into_cells(trials, rates_of(model.hyper_), support).points;
  // Pooling into cells bounds the cost, and these are small enough to lose no detail.
  model.condition(pool_into_cells(trials, rates_of(model.hyper_), 3000), host);
  return model;
}

void OddsModel::condition(const Trials& trials, const Host& host) {
  const MatrixXd raw = features_of(trials.points, support_, hyper_);
  const Index size = raw.cols();
  const Index anchors = index_of(support_.rows());
  MatrixXd prior = MatrixXd::Identity(size, size);
  prior.topLeftCorner(anchors, anchors) *= 1e-8 * std::exp(hyper_.back());
  prior.topLeftCorner(anchors, anchors) +=
      smooth_covariance(to_eigen(support_), to_eigen(support_), hyper_);
  const MatrixXd whitener = Cholesky(prior).whiten(MatrixXd::Identity(size, size));
  const MatrixXd features = raw * whitener.transpose();

  const ArrayXd runs = to_eigen(trials.runs);
  const ArrayXd events = to_eigen(trials.events);
  VectorXd weights = VectorXd::Zero(size);
  Binomial data(ArrayXd::Zero(runs.size()), runs, events);
  Cholesky factor;
  for (int step = 0; step < 50; ++step) {
    host.throw_if_cancelled();
    MatrixXd curvature = MatrixXd::Identity(size, size);
    curvature.selfadjointView<Eigen::Lower>().rankUpdate(features.transpose() *
                                                         data.weight.sqrt().matrix().asDiagonal());
    factor = Cholesky(curvature);
    const VectorXd slope = features.transpose() * data.slope.matrix() - weights;
    const VectorXd move = factor.solve(slope);
    if (move.dot(slope) < 0.01) break;
    for (int halvings = 0; halvings < 20; ++halvings) {
      const VectorXd trial = weights + std::ldexp(1, -halvings) * move;
      const Binomial there(features * trial, runs, events);
      if (there.log_likelihood - trial.squaredNorm() / 2 <
          data.log_likelihood - weights.squaredNorm() / 2)
        continue;
      std::tie(weights, data) = std::pair(trial, there);
      break;
    }
  }
  weights_ = to_vector(whitener.transpose() * weights);
  spread_ = to_table(factor.whiten(whitener));
}

void OddsModel::predict(const Matrix& points, bool with_variance, std::size_t column,
                        Prediction& prediction) const {
  if (hyper_.empty()) return;
  const MatrixXd features = features_of(points, support_, hyper_);
  const VectorXd log_odds = features * to_eigen(weights_);
  VectorXd variances = VectorXd::Zero(features.rows());
  if (with_variance) variances = (features * to_eigen(spread_).transpose()).rowwise().squaredNorm();
  for (Index i = 0; i < features.rows(); ++i) {
    const auto [chance, sd] = chance_and_sd(log_odds[i], variances[i]);
    prediction.mean(i, column) = chance;
    prediction.variance(i, column) = square(sd);
    prediction.noise(i, column) = chance * (1 - chance);
  }
}

void OddsModel::describe(const Notes& notes, std::size_t /*inputs*/) const {
  if (hyper_.empty()) {
    notes.text("form_reason", "a classifier needs an output that is 0 or 1");
    return;
  }
  std::vector<double> lengths = rates_of(hyper_);
  for (double& length : lengths) length = 1 / length;
  notes.text("noise", "binomial");
  notes.numbers("length_scales", lengths);
  notes.number("log_odds_sd", std::exp(hyper_.back() / 2));
}

void OddsModel::save(Writer& writer) const {
  writer.put(hyper_);
  writer.put(support_);
  writer.put(weights_);
  writer.put(spread_);
}

OddsModel OddsModel::load(Reader& reader) {
  OddsModel model;
  model.hyper_ = reader.vector<double>();
  model.support_ = reader.matrix();
  model.weights_ = reader.vector<double>();
  model.spread_ = reader.matrix();
  Reader::require(model.weights_.size() == model.support_.rows() + model.hyper_.size() &&
                  model.spread_.columns() == model.weights_.size());
  return model;
}

}  // namespace winnow::classifier
