#pragma once

#include "core/input_space.hpp"

namespace winnow::posterior {

/// The ellipsoid of some points' covariance that holds a share of them.
class ScoreEllipsoid {
 public:
  ScoreEllipsoid(const Matrix& scores, const InputSpace& space, double share, double margin = 1);

  /// With a mean of 0 and no correlations, and an sd of 1 for the points that it was made from.
  Matrix whitened(Matrix scores) const;
  /// In radii, so 1 on its surface. NaN for a point that has a NaN.
  std::vector<double> distances(const Matrix& scores) const;
  /// The points within it, or the `least` nearest if those are more. The nearest come first.
  std::vector<std::size_t> rows_within(const Matrix& scores, std::size_t least) const;

 private:
  std::vector<double> centre_;
  Matrix factor_;
  double radius_ = 1;
};

}  // namespace winnow::posterior
