// Finds the peaks of an emulated posterior, by Gauss-Newton steps from many starts.
#pragma once

#include "methods/posterior/emulated/emulated_likelihood.hpp"

namespace winnow::posterior {

/// A place in the likelihood's chart, with the normal approximation to the posterior about it.
struct Peak {
  std::vector<double> place;
  Matrix precision;
  double energy = 0, deviance = 0, uncertainty = 0;
  double log_mass = 0;  ///< by Laplace's approximation

  /// The squared distance in its own sds. It is infinite if a discrete input differs.
  double distance_to(const Peak& other, const Chart& chart) const;
  /// Whether the other could be a draw from its normal.
  bool covers(const Peak& other, const Chart& chart) const;
};

struct Peaks {
  std::vector<Peak> optima;  ///< distinct, and the weightiest first
  /// Best fits to data and priors that were perturbed at random (Oliver et al. 1996). They spread
  /// along ridges and among modes, roughly as the posterior does. The best come first.
  std::vector<Peak> ends;

  /// `hints` are points of the prior's cube that are worth a start, the likeliest first.
  static Peaks of(const EmulatedLikelihood& likelihood, const Matrix& hints, const Host& host,
                  Random& random);

  /// Points of the cube that might give the data, for all that the emulator knows.
  Matrix leads(const Chart& chart, std::size_t targets) const;
};

/// The point of the cube where the posterior is densest, on the scales that the inputs are explored
/// on, as far as climbs from these points find.
Matrix densest_point(const EmulatedLikelihood& likelihood, const Matrix& cube_points);

}  // namespace winnow::posterior
