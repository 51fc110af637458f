#include "numerics/network/adam.hpp"

#include <algorithm>
#include <cmath>

namespace winnow::network {
namespace {

/// 1 − β₁ and 1 − β₂. The second is ten times the usual one, as a fit has only thousands of steps.
constexpr float mean_forgetting = 0.1F, square_forgetting = 0.01F;
/// Set by trial on `scripts/benchmark sbi`, and on warm starts of the emulator after a wild run.
constexpr float largest_norm_per_term = 5;
/// These keep the moments of an unused weight from becoming denormal numbers, which are slow. The
/// second is also Adam's ε².
constexpr float mean_offset = 1e-20F, square_offset = 1e-12F;

}  // namespace

Adam::Adam(Eigen::Index weight_count, Eigen::Index term_count)
    : mean_(Eigen::ArrayXf::Zero(weight_count)),
      mean_square_(mean_),
      largest_norm_(largest_norm_per_term * static_cast<float>(term_count)) {}

void Adam::step(Eigen::VectorXf& weights, const Eigen::VectorXf& gradient, float rate) {
  const float norm = gradient.norm();
  if (!std::isfinite(norm)) return;
  const auto clipped = largest_norm_ / std::max(norm, largest_norm_) * gradient.array();
  mean_ += mean_forgetting * (clipped + mean_offset - mean_);
  // The first steps take a plain average, which removes the bias from starting at 0.
  mean_square_ +=
      std::max(square_forgetting, 1 / ++steps_) * (clipped.square() + square_offset - mean_square_);
  weights.array() -= rate * mean_ * mean_square_.rsqrt();
}

}  // namespace winnow::network
