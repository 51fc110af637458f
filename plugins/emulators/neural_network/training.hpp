#pragma once

#include <winnow/host.hpp>

#include "numerics/network/network.hpp"

namespace winnow::network {

/// Collapsed runs, standardised. A column is a point; the tables of outputs have a row per output.
struct TrainingRows {
  MatrixXf features;
  ArrayXXf count, mean, variance;  ///< a count of 0 marks a missing output
  std::vector<double> weights;     ///< per point: how often it is shown
};

/// A network's outputs are three blocks of rows: the means, the logs of the noise variances, and
/// the logs of the misfit, which is the variance of what the mean fails to explain.
struct Heads {
  ArrayXXf mean, noise, misfit;

  void read(const MatrixXf& outputs);
};

/// The variances pull on the shared hidden units this much less than the means, which matter more.
inline constexpr float variance_weight = 0.2F;

/// The gradient in a network's outputs of the negative log-likelihood of the examples:
///
///     ½ (log v + (ȳ − mean)² / v) + ½ (n − 1)(log noise + S² / noise),   v = misfit + noise / n
///
/// with the rows of the two variances times `variance_weight`.
void likelihood_gradient(const Heads& heads, const TrainingRows& batch, MatrixXf& gradient);

struct Schedule {
  Index steps;
  double peak_rate, shrinkage;
};

/// Runs Adam on the examples at `shown`, with a soft threshold after each step.
/// That is an L1 penalty, which suits outputs that each depend on a few of many inputs.
void train(Network& network, const TrainingRows& examples, const std::vector<std::size_t>& shown,
           const Schedule& schedule, const Host& host, Random& random);

}  // namespace winnow::network
