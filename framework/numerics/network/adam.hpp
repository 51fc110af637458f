// The optimiser of every network. Includes Eigen.
#pragma once

#include <Eigen/Core>

namespace winnow::network {

/// Adam (Kingma and Ba 2015), with the norm of each gradient clipped. A step
/// is divided by the size of recent gradients, so without clipping one huge gradient would stall
/// learning for hundreds of steps.
class Adam {
 public:
  /// Each gradient will be that of a sum of `term_count` log-likelihoods.
  Adam(Eigen::Index weight_count, Eigen::Index term_count);

  /// Moves the weights against the gradient of a loss. A gradient that is not finite is ignored.
  void step(Eigen::VectorXf& weights, const Eigen::VectorXf& gradient, float rate);

 private:
  Eigen::ArrayXf mean_, mean_square_;
  float largest_norm_;
  float steps_ = 0;
};

}  // namespace winnow::network
