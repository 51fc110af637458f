#include "methods/posterior/emulated/clear_factors.hpp"

#include "numerics/algebra/principal_axes.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {

Matrix clear_factors(const Matrix& rows, std::size_t most) {
  // The largest chance factor scatters about the edge of the theory.
  constexpr double margin = 1.15;
  MatrixXd columns = to_eigen(rows);
  for (Index j = 0; j < columns.cols(); ++j) columns.col(j).normalize();
  const MatrixXd axes = principal_axes(columns, index_of(most));
  const ArrayXd variances = (columns * axes).colwise().squaredNorm();
  const double width = std::round(columns.squaredNorm());
  const auto count = static_cast<double>(rows.rows());
  const auto own_variance = [&](Index kept) {
    const auto used = static_cast<double>(kept);
    return std::max(0.0, width - variances.head(kept).sum()) / std::max(1.0, width - used) * count /
           (count - used);
  };
  const auto squared_size = [&](Index k, Index kept) {
    const double ratio = (width - static_cast<double>(k)) / count;
    const double own = own_variance(kept);
    const double excess = std::max(0.0, variances[k] - own * (1 + ratio));
    return square(excess) - square(margin * own) * 4 * ratio;
  };
  Index kept = 0;
  while (kept < variances.size() && squared_size(kept, kept) > 0) ++kept;
  MatrixXd factors = axes.leftCols(kept).transpose();
  for (Index k = 0; k < kept; ++k)
    factors.row(k) *= std::pow(std::max(0.0, squared_size(k, kept)), 0.25);
  return to_table(factors);
}

}  // namespace winnow::posterior
