#include "numerics/statistics/trend.hpp"

#include <cmath>
#include <numeric>

#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {

QuadraticTrend::QuadraticTrend(const Matrix& points) : rows_(points.rows()) {
  for (std::size_t term = 0; term <= 2 * points.columns() && 2 * term < rows_; ++term) {
    std::vector<double> column(rows_, 1);
    if (term > 0) {
      column = points.column((term - 1) % points.columns());
      const double mean = mean_of(column);
      for (double& value : column)
        value = term > points.columns() ? square(value - mean) : value - mean;
    }
    const double before = squared_length(column);
    remove_from(column);
    const double after = squared_length(column);
    if (!(after > 1e-16 * before)) continue;
    for (double& value : column) value /= std::sqrt(after);
    basis_.push_back(std::move(column));
  }
}

void QuadraticTrend::remove_from(std::vector<double>& values) const {
  for (const std::vector<double>& column : basis_) {
    const double along = std::inner_product(column.begin(), column.end(), values.begin(), 0.0);
    for (std::size_t i = 0; i < rows_; ++i) values[i] -= along * column[i];
  }
}

double QuadraticTrend::residual_sum_of_squares(std::vector<double> values) const {
  remove_from(values);
  return squared_length(values);
}

double QuadraticTrend::explained_share(const std::vector<double>& values) const {
  return std::fmax(0, 1 - residual_sum_of_squares(values) /
                              static_cast<double>(rows_ - basis_.size()) / variance_of(values));
}

}  // namespace winnow
