// Outcome sampling beside known answers. Tests and benchmarks share these.
#pragma once

#include "fixtures/known_outcomes.hpp"
#include "support/lab.hpp"

namespace winnow::lab {

/// The chance of an outcome at the middles of a grid's cells.
struct Surface {
  std::string experiment;
  Matrix points;
  std::vector<double> chances;
  double sampling_variance = 0;  ///< of those chances, on average

  /// On a fine grid of the two inputs that matter, over the part where the outcome can hold.
  static Surface of(const fixtures::KnownOutcome& outcome);
  /// By brute force, on the paper's grid of 20 × 20.
  static Surface phylogeny(std::size_t runs_per_point);

  /// The RMSE of the study in the lab's folder `out`, and the share of points within two of its
  /// sds.
  std::pair<double, double> error(const Lab& lab) const;
};

struct OutcomeTrial {
  double probability, se;
  double truth;
  double distance;  ///< Kolmogorov's, of the draws' first input from its true distribution

  bool covered() const { return std::abs(probability - truth) <= 2 * se; }
};

OutcomeTrial try_known_outcome(const std::string& name, const Words& overrides);

}  // namespace winnow::lab
