// Weighing densities by how well they find the inputs of runs that they have not seen.
#pragma once

#include <winnow/random.hpp>

#include "methods/posterior/result.hpp"

namespace winnow::posterior {

/// One held-out run stands in for the data. Its own inputs are the first of some points, which all
/// come from the same design, so a right likelihood gives each its true chance of being the one.
struct StandIn {
  std::vector<std::size_t> points;  ///< rows of the runs
  Matrix log_likelihoods;           ///< a row per density, and a column per point
};

/// The β ≥ 0, with Σβ ≤ 1, under which Σ β × log-likelihood gives the true points most chance. Less
/// than 1 in all widens a posterior that would be too sure.
std::vector<double> stacking_weights(std::span<const StandIn> stand_ins, std::size_t densities);

/// Where each input's true value ranks among the points, as they are weighed.
CalibrationCheck check_calibration(std::span<const StandIn> stand_ins,
                                   std::span<const double> weights, const Matrix& scores,
                                   const InputSpace& space, Random& random);

}  // namespace winnow::posterior
