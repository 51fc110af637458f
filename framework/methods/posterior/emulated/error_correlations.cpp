#include "methods/posterior/emulated/error_correlations.hpp"

#include "numerics/algebra/principal_axes.hpp"
#include "numerics/statistics/correlated_normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {

namespace {

/// Only those factors that stand out from chance (Marchenko and Pastur 1967), each shrunk by what
/// chance adds to it (Donoho, Gavish and Johnstone 2018). The columns have a length of 1.
Matrix clear_factors(const MatrixXd& columns, std::size_t most) {
  // The largest chance factor scatters about the edge of the theory.
  constexpr double margin = 1.15;
  const MatrixXd axes = principal_axes(columns, index_of(most));
  const ArrayXd variances = (columns * axes).colwise().squaredNorm();
  const double width = std::round(columns.squaredNorm());
  const auto count = static_cast<double>(columns.rows());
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

}  // namespace

ErrorCorrelations ErrorCorrelations::of_noise(const Matrix& errors,
                                              std::span<const std::size_t> order,
                                              std::size_t most_factors) {
  // Two outputs that always agree must still leave each other some variance.
  constexpr double strongest_link = 0.99999;
  MatrixXd columns = to_eigen(errors);
  for (Index j = 0; j < columns.cols(); ++j) columns.col(j).normalize();
  const auto count = static_cast<double>(errors.rows());
  const Matrix factors = clear_factors(columns, most_factors);
  auto factor_loss = static_cast<double>(factors.values().size());
  const Matrix standard = to_table(std::sqrt(count) * columns);
  const ErrorKind shared{factors, Matrix(standard.rows(), standard.columns(), 1)};
  for (const NormalTerms& terms : factor_normals({&shared, 1}, standard))
    factor_loss += (terms.distance + terms.log_determinant) / 2;
  std::vector<double> links(order.size());
  double link_loss = count * columns.squaredNorm() / 2;
  for (std::size_t step = 1; step < order.size(); ++step) {
    const double link =
        std::clamp(columns.col(index_of(order[step])).dot(columns.col(index_of(order[step - 1]))),
                   -strongest_link, strongest_link);
    links[order[step]] = link;
    link_loss += count * std::log(1 - square(link)) / 2 + 1;
  }
  // Akaike's price is too low to keep a few links from winning by chance.
  if (link_loss + std::log(count) < factor_loss) return {Matrix(0, order.size()), links};
  return {factors};
}

Matrix ErrorCorrelations::as_matrix(std::span<const std::size_t> order) const {
  const MatrixXd loadings = to_eigen(factors);
  Matrix all = to_table(loadings.transpose() * loadings);
  for (std::size_t first = 0; first < order.size(); ++first) {
    all(order[first], order[first]) = 1;
    double product = 1;
    for (std::size_t later = first + 1; later < order.size() && !links.empty(); ++later) {
      product *= links[order[later]];
      all(order[first], order[later]) = all(order[later], order[first]) = product;
    }
  }
  return all;
}

}  // namespace winnow::posterior
