#include "numerics/statistics/exchangeability.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// Enough to resolve a p-value of 0.001.
constexpr std::size_t relabellings = 5000;

/// Two scores for each column: a value's deviation from the mean of its three in their own sds, and
/// the size of that. Each sums to zero over the three, and has unit variance when summed over rows.
std::array<Matrix, 3> deviation_scores(const std::array<Matrix, 3>& values,
                                       std::span<const double> negligible) {
  const std::size_t rows = values[0].rows();
  std::array<Matrix, 3> scores;
  scores.fill(Matrix(rows, 2 * negligible.size()));
  std::vector<double> variances(2 * negligible.size());
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < negligible.size(); ++j) {
      std::array three{values[0](i, j), values[1](i, j), values[2](i, j)};
      const double mean = mean_of(three);
      if (!std::isfinite(mean) ||
          std::ranges::max(three) - std::ranges::min(three) <= negligible[j])
        continue;
      const double sd = std::sqrt(variance_of(three));
      std::array<double, 3> sizes{};
      for (std::size_t k = 0; k < 3; ++k) {
        three.at(k) = (three.at(k) - mean) / sd;
        sizes.at(k) = std::abs(three.at(k));
      }
      for (std::size_t k = 0; k < 3; ++k) {
        variances[2 * j] += square(scores.at(k)(i, 2 * j) = three.at(k)) / 3;
        variances[2 * j + 1] +=
            square(scores.at(k)(i, 2 * j + 1) = sizes.at(k) - mean_of(sizes)) / 3;
      }
    }
  }
  for (Matrix& table : scores) {
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t c = 0; c < variances.size(); ++c)
        table(i, c) = variances[c] > 0 ? table(i, c) / std::sqrt(variances[c]) : 0;
    }
  }
  return scores;
}

}  // namespace

OddOneOut test_odd_one_out(const std::array<Matrix, 3>& values, std::span<const double> negligible,
                           Random& random) {
  if (negligible.empty()) return {};
  const std::array<Matrix, 3> scores = deviation_scores(values, negligible);
  std::vector<double> sums(scores[0].columns());
  const auto strongest = [&](bool relabelled) {
    std::ranges::fill(sums, 0);
    for (std::size_t i = 0; i < scores[0].rows(); ++i) {
      const auto row = scores.at(relabelled ? random() % 3 : 0).row(i);
      for (std::size_t c = 0; c < sums.size(); ++c) sums[c] += row[c];
    }
    // A shift may go either way, but only a wider scatter is evidence.
    for (std::size_t c = 0; c < sums.size(); c += 2) sums[c] = std::abs(sums[c]);
    return std::ranges::max_element(sums);
  };
  const auto found = strongest(false);
  const auto column = static_cast<std::size_t>(found - sums.begin()) / 2;
  const double observed = *found - 1e-9;  // a tie must count, whatever the rounding
  double as_strong = 1;
  for (std::size_t trial = 0; trial < relabellings; ++trial)
    as_strong += *strongest(true) >= observed ? 1 : 0;
  return {as_strong / (relabellings + 1), column};
}

}  // namespace winnow
