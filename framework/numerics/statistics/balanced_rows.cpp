#include "numerics/statistics/balanced_rows.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/statistics/statistics.hpp"

namespace winnow {

std::vector<double> rank_angles(const std::vector<double>& values) {
  std::vector<double> sorted = values, angles;
  std::ranges::sort(sorted);
  angles.reserve(values.size());
  for (const double value : values) {
    const auto [first, end] = std::equal_range(sorted.begin(), sorted.end(), value);
    const auto twice_rank = static_cast<double>((first - sorted.begin()) + (end - sorted.begin()));
    angles.push_back(std::numbers::pi * twice_rank / 2 / static_cast<double>(values.size()));
  }
  return angles;
}

std::vector<std::size_t> balanced_rows(const Matrix& rows, std::size_t stride) {
  // The cosines of a column's ranks have a mean of 0, and the chosen rows are to keep their sums
  // so.
  constexpr std::size_t waves = 4;
  Matrix cosines(rows.rows(), waves * rows.columns());
  for (std::size_t k = 0; k < rows.columns(); ++k) {
    const std::vector<double> angles = rank_angles(rows.column(k));
    for (std::size_t w = 0; w < waves; ++w) {
      const auto order = static_cast<double>(w + 1);
      std::vector<double> wave = angles;
      for (double& value : wave) value = std::cos(order * value) / order;
      const double mean = mean_of(wave);
      for (std::size_t i = 0; i < wave.size(); ++i) cosines(i, waves * k + w) = wave[i] - mean;
    }
  }
  std::vector<double> lacking(cosines.columns());
  std::vector<std::size_t> chosen;
  for (std::size_t first = 0; first + stride <= rows.rows(); first += stride) {
    std::vector<double> distances(stride);
    for (std::size_t i = 0; i < stride; ++i)
      distances[i] = squared_distance(cosines.row(first + i), lacking);
    chosen.push_back(first + order_of(distances)[0]);
    std::ranges::transform(lacking, cosines.row(chosen.back()), lacking.begin(), std::minus());
  }
  return chosen;
}

}  // namespace winnow
