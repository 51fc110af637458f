#include "density_network.hpp"

#include <numbers>
#include <numeric>

#include "numerics/network/adam.hpp"
#include "tuning.hpp"

namespace densities {
namespace {

/// A column per example, ending in the constant 1, as the network takes its inputs.
MatrixXf as_columns(const Eigen::Ref<const MatrixXf>& rows) {
  MatrixXf columns(rows.cols() + 1, rows.rows());
  columns.topRows(rows.cols()) = rows.transpose();
  columns.bottomRows<1>().setOnes();
  return columns;
}

}  // namespace

DensityNetwork::DensityNetwork(Index inputs, Index outputs, ArrayXf constants,
                               winnow::Random& random)
    : network_({inputs + 1, tuning::hidden_units, tuning::hidden_layers, outputs}, random,
               {.hidden = std::numbers::sqrt2, .output = 0}),
      constants_(std::move(constants)) {}

void DensityNetwork::set_parameters(const Eigen::VectorXf& parameters) {
  network_.weights() = parameters.head(network_.weights().size());
  constants_ = parameters.tail(constants_.size());
}

ArrayXXf DensityNetwork::outputs(const MatrixXf& inputs) const {
  constexpr Index rows_in_cache = 128;
  winnow::network::Pass pass;
  ArrayXXf all(inputs.rows(), network_.shape().outputs);
  for (Index first = 0; first < inputs.rows(); first += rows_in_cache) {
    const Index count = std::min(rows_in_cache, inputs.rows() - first);
    network_.forward(as_columns(inputs.middleRows(first, count)), pass, false);
    all.middleRows(first, count) = pass.outputs.transpose();
  }
  return all;
}

void DensityNetwork::train(const MatrixXf& inputs, const Head& head, Course course,
                           const winnow::Host& host, winnow::Random& random) {
  const Index rows_per_run = inputs.rows() / course.runs;
  const auto runs = static_cast<double>(course.runs);
  const Index held =
      rows_per_run * std::max<Index>(1, std::min<Index>(std::lround(tuning::held_back_share * runs),
                                                        tuning::most_held_back / rows_per_run));
  std::vector<Index> judged(held);
  std::iota(judged.begin(), judged.end(), inputs.rows() - held);
  const MatrixXf judged_inputs = inputs.bottomRows(held);
  const auto score = [&](const Eigen::VectorXf& parameters) {
    set_parameters(parameters);
    return head(judged, outputs(judged_inputs), constants_, nullptr);
  };

  const MatrixXf shown = as_columns(inputs.topRows(inputs.rows() - held));
  Eigen::VectorXf moving(network_.weights().size() + constants_.size());
  moving << network_.weights(), constants_.matrix();
  Eigen::VectorXf averaged = moving;
  Eigen::VectorXf best = moving;
  Eigen::VectorXf gradient = Eigen::VectorXf::Zero(moving.size());
  winnow::network::Adam adam(moving.size(), course.batch);
  winnow::network::Pass pass;
  HeadSlopes slopes;
  std::vector<Index> batch(course.batch);
  MatrixXf batch_inputs(shown.rows(), course.batch);
  float best_score = score(best);
  float rate = tuning::learning_rate;
  const auto most_steps = static_cast<Index>(tuning::steps_per_root_run * std::sqrt(runs));
  const Index check_every =
      std::max(tuning::least_steps_per_check,
               std::min(tuning::epochs_per_check * shown.cols() / course.batch,
                        most_steps / tuning::least_checks));
  for (int step = 1, stale = 0, cuts = 0; step <= most_steps; ++step) {
    for (Index k = 0; k < course.batch; ++k) {
      batch[k] = static_cast<Index>(random.below(shown.cols()));
      batch_inputs.col(k) = shown.col(batch[k]);
    }
    set_parameters(moving);
    network_.forward(batch_inputs, pass, true);
    head(batch, pass.outputs.transpose(), constants_, &slopes);
    // The loss is minus the log-likelihood.
    network_.backward(batch_inputs, -slopes.outputs.transpose(), pass, gradient);
    gradient.tail(constants_.size()) = -slopes.constants;
    // The rate falls almost to 0 over the last third of the steps.
    const float progress = static_cast<float>(step) / static_cast<float>(most_steps);
    const float now = rate * std::min(1.0F, 3 * (1.02F - progress));
    moving.head(network_.weights().size()) *= 1 - now * tuning::weight_decay;
    adam.step(moving, gradient, now);
    averaged += tuning::averaging * (moving - averaged);
    if (step % check_every != 0 && step != most_steps) continue;
    host.throw_if_cancelled();
    if (const float reached = score(averaged); reached > best_score) {
      std::tie(best_score, best, stale) = std::tuple(reached, averaged, 0);
    } else if (++stale == tuning::patience) {
      if (cuts++ == tuning::rate_cuts) break;
      std::tie(moving, averaged, stale) = std::tuple(best, best, 0);
      rate *= tuning::rate_cut;
    }
  }
  set_parameters(best);
}

}  // namespace densities
