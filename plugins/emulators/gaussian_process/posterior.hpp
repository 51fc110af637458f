// What a process keeps of its observations in order to predict. Includes Eigen.
#pragma once

#include "covariance.hpp"

namespace winnow::gp {

/// With k the correlations of a point with the anchors, h its trend basis and φ = `whitener` × k,
///
///     E = kᵀ weights + hᵀ trend       V = σ² − |φ|² + |from_basis × h + from_features × φ|²
struct ProcessPosterior {
  MatrixXd anchors;   ///< scaled coordinates: of all observations, or of the support points
  MatrixXd whitener;  ///< with zeros above the diagonal
  MatrixXd from_basis, from_features;
  VectorXd weights, trend;
  /// At each observation, left out: its error, and the variance of that error with its noise.
  ArrayXd left_out_error, left_out_variance;
};

/// Universal kriging, in n³ operations. Raises the nugget if the covariance is singular without.
ProcessPosterior exact_posterior(const Observations& data, Hyperparameters& hyper);

/// The projected process (Rasmussen and Williams 2006, section 8.3.4), in n m² operations for m
/// support points: every observation counts, through the process's values at the support. What
/// those leave unexplained counts as noise of its own (Snelson and Ghahramani 2006), without which
/// a deterministic output could not be fitted.
ProcessPosterior projected_posterior(const Observations& data, const Hyperparameters& hyper);

}  // namespace winnow::gp
