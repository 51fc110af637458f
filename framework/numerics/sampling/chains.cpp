#include "numerics/sampling/chains.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow {

Mixing mixing_of(const Matrix& draws) {
  const std::size_t length = draws.rows() / 2;
  if (length < 2) return {std::nan(""), std::nan("")};
  std::vector<std::vector<double>> halves;
  std::vector<double> means;
  std::vector<double> variances;
  for (const Matrix& half : {draws.slice(0, length), draws.slice(length, length)}) {
    for (std::size_t chain = 0; chain < draws.columns(); ++chain) {
      means.push_back(mean_of(halves.emplace_back(half.column(chain))));
      variances.push_back(variance_of(halves.back()));
    }
  }
  const auto steps = static_cast<double>(length);
  const auto total = steps * static_cast<double>(halves.size());
  const double within = mean_of(variances);
  const double pooled = within * (steps - 1) / steps + variance_of(means);
  if (!(pooled > 0)) return {1, total};
  const auto correlation = [&](std::size_t lag) {
    double squares = 0;
    for (const auto& half : halves) {
      for (std::size_t i = lag; i < length; ++i) squares += square(half[i] - half[i - lag]);
    }
    return 1 - squares / static_cast<double>(halves.size() * (length - lag)) / (2 * pooled);
  };
  double time = -1;
  for (std::size_t lag = 0; lag + 1 < length; lag += 2) {
    const double pair = correlation(lag) + correlation(lag + 1);
    if (pair < 0) break;
    time += 2 * pair;
  }
  return {std::sqrt(pooled / std::max(within, 1e-12 * pooled)), total / std::max(time, 1.0)};
}

}  // namespace winnow
