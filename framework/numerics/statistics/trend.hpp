#pragma once

#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

/// Least squares on a constant, some inputs and their squares.
class QuadraticTrend {
 public:
  explicit QuadraticTrend(const Matrix& points);

  std::size_t rows() const { return rows_; }
  /// Fits one value for each point.
  double residual_sum_of_squares(std::vector<double> values) const;
  /// R², adjusted for what chance would explain, and no less than 0.
  double explained_share(const std::vector<double>& values) const;

 private:
  void remove_from(std::vector<double>& values) const;

  std::size_t rows_;
  std::vector<std::vector<double>> basis_;  ///< orthonormal
};

}  // namespace winnow
