// Replicates at a point collapse to their count, mean and variance.
#pragma once

#include <cstddef>
#include <span>
#include <vector>
#include <winnow/matrix.hpp>
#include <winnow/scale.hpp>

namespace winnow {

/// The distinct points of a table of runs, in the order of their first runs.
struct Sites {
  Matrix points;
  std::vector<std::vector<std::size_t>> runs;  ///< the rows at each

  explicit Sites(const Matrix& inputs);
  std::size_t size() const { return runs.size(); }
  Sites select(std::span<const std::size_t> sites) const;
};

struct Replicates {
  double count = 0;
  double mean = 0;
  double variance = 0;  ///< 0 for a single run

  /// Whether the runs differ by more than rounding.
  bool differ() const { return variance > 1e-24 * mean * mean; }
};

/// The indices of the sites at which the output is not missing.
std::vector<std::size_t> sites_with_values(std::span<const Replicates> sites);

/// One output at each site, on a working scale. Missing values do not count.
std::vector<Replicates> collapse(const Sites& sites, const Matrix& outputs, std::size_t output,
                                 const Scale& scale = {});

/// Whether one output's replicates all agree, and noise would hardly have let them. Zeros and other
/// common values agree by chance, and small counts often do.
bool agreement_is_telling(const Sites& sites, const Matrix& outputs, std::size_t output);

/// For each of `points`, the row of `known` that equals it, or `known.rows()` if none does.
std::vector<std::size_t> find_rows(const Matrix& points, const Matrix& known);

}  // namespace winnow
