#pragma once

#include <algorithm>

#include "core/input_space.hpp"

namespace winnow::history_matching {

/// The negative log prior density, relative to its peak. It is 0 if `space` is null.
struct PriorLoss {
  const InputSpace* space = nullptr;
  double peak = 0;

  double operator()(const Matrix& points, std::size_t row) const {
    return space == nullptr ? 0 : std::max(0.0, peak - space->log_prior(points.row(row)));
  }

  /// The peak is sought among these points, which should follow the priors.
  static PriorLoss among(const InputSpace& space, const Matrix& points) {
    PriorLoss loss{&space, -std::numeric_limits<double>::infinity()};
    for (std::size_t i = 0; i < points.rows(); ++i)
      loss.peak = std::max(loss.peak, space.log_prior(points.row(i)));
    return loss;
  }
};

}  // namespace winnow::history_matching
