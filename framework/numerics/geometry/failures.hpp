#pragma once

#include <vector>
#include <winnow/runs.hpp>

#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {

/// Where a simulator seems unable to run: wherever the nearest point that was tried gave nothing.
/// One failure may be chance, so it counts only once that point or a neighbour has failed twice.
class FailingPart {
 public:
  /// Failed runs have only NaN outputs.
  explicit FailingPart(const Runs& runs);

  bool holds(std::span<const double> point) const;
  Matrix rows_outside(const Matrix& points) const;

  /// The points whose one failure may have been chance.
  Matrix worth_retrying() const;

 private:
  std::vector<double> squared_distances(std::span<const double> point) const;

  Sites sites_;
  std::vector<bool> failed_, confirmed_;
  bool any_ = false;
};

}  // namespace winnow
