#pragma once

#include <cstddef>
#include <vector>

#include "process.hpp"

namespace winnow::gp {

/// A posterior laid out for speed. Points go through in panels, a point to a lane, so that their
/// correlations never leave the cache. `Process::covariance` is its plain twin.
class Predictor {
 public:
  explicit Predictor(const Posterior& posterior, const Hyperparameters& hyper);

  Estimates predict(const Matrix& points, bool with_variance) const;

 private:
  Hyperparameters hyper_;
  Matrix from_basis_;
  /// Rows (−2a, |a|², 1) in strips. Their products with (z, 1, |z|²) are squared distances.
  std::vector<double> anchors_;
  std::vector<double> weights_, trend_;
  /// The rows of the whitener, then those of from_features × whitener, interleaved in strips.
  std::vector<double> strips_;
};

}  // namespace winnow::gp
