// Weighing densities by how well they find the inputs of runs that they have not seen.
#pragma once

#include <winnow/random.hpp>

#include "methods/posterior/result.hpp"

namespace winnow::posterior {

/// A held-out run that stands in for the data. Its true inputs are the first of `points`. All come
/// from one design, so a correct likelihood gives each its true probability of being the source.
struct StandIn {
  std::vector<std::size_t> points;  ///< rows of the runs
  Matrix log_likelihoods;           ///< a row per density, and a column per point
};

/// The weights β ≥ 0, with Σβ ≤ 1, for which Σ β × log-likelihood gives the true points the highest
/// probability. A sum below 1 widens a posterior that would be overconfident.
std::vector<double> stacking_weights(std::span<const StandIn> stand_ins, std::size_t densities);

/// Ranks each input's true value among the points, weighted by their posterior probabilities.
CalibrationCheck check_calibration(std::span<const StandIn> stand_ins,
                                   std::span<const double> weights, const Matrix& scores,
                                   const InputSpace& space, Random& random);

}  // namespace winnow::posterior
