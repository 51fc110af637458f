#pragma once

#include "core/input_space.hpp"

namespace winnow {

/// An ellipsoid shaped by the points' covariance that holds `share` of them, scaled by `margin`.
class ScoreEllipsoid {
 public:
  ScoreEllipsoid(const Matrix& scores, const InputSpace& space, double share, double margin = 1);

  /// Transforms scores so that the defining points have mean 0, sd 1 and no correlations.
  Matrix whitened(Matrix scores) const;
  /// Distances from the centre, on a scale where the surface is at 1. A point with a NaN gives NaN.
  std::vector<double> distances(const Matrix& scores) const;
  /// Minus the log of a density that is flat within it, and falls away softly outside.
  std::vector<double> wall(const Matrix& scores) const;
  /// The rows inside the ellipsoid, nearest first, topped up to `least` with the nearest outside.
  std::vector<std::size_t> rows_within(const Matrix& scores, std::size_t least) const;

 private:
  std::vector<double> centre_;
  Matrix factor_;
  double radius_ = 1;
};

}  // namespace winnow
