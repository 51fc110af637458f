#include "methods/posterior/emulated/even_sample.hpp"

#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {

Matrix even_sample(const Matrix& draws, std::size_t count, Random& random) {
  // A draw belongs to the tail in which it lies furthest out, and is placed by how far.
  std::vector<double> furthest(draws.rows());
  std::vector<double> keys(draws.rows());
  for (std::size_t k = 0; k < draws.columns(); ++k) {
    const std::vector<double> values = draws.column(k);
    const double mean = mean_of(values);
    const double sd = std::sqrt(variance_of(values)) + 1e-300;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double z = (values[i] - mean) / sd;
      if (std::abs(z) <= furthest[i]) continue;
      furthest[i] = std::abs(z);
      keys[i] = 2 * static_cast<double>(k) + z / (1 + furthest[i]);
    }
  }
  std::vector<std::size_t> rows =
      elements_at(order_of(keys), resample(std::vector<double>(keys.size(), 1), count, random));
  random.shuffle(rows);
  return draws.select(rows);
}

}  // namespace winnow::posterior
