#include "numerics/statistics/clustering.hpp"

#include <algorithm>
#include <limits>

#include <tuple>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// The nodes that are left fill the first rows of `distances`.
std::vector<Join> join_all(Matrix distances, bool neighbours, Random& random) {
  constexpr double rounding = 1e-12;
  const std::size_t tips = distances.rows();
  std::vector<std::size_t> nodes = first_indices(tips);
  std::vector<double> sizes(tips, 1);
  std::vector<double> remoteness(tips);
  std::vector<Join> joins;
  for (std::size_t left = tips; left > 3; --left) {
    // The table is symmetric, so adding up its rows gives each row's sum, a vector at a time.
    std::ranges::fill(remoteness, 0);
    for (std::size_t j = 0; j < left && neighbours; ++j) {
      for (std::size_t i = 0; i < left; ++i) remoteness[i] += distances(j, i);
    }
    for (double& sum : remoteness) sum /= static_cast<double>(left - 2);
    double least = std::numeric_limits<double>::infinity();
    std::size_t a = 0;
    std::size_t b = 1;
    for (std::size_t j = 1, ties = 0; j < left; ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        const double cost = distances(j, i) - remoteness[i] - remoteness[j];
        if (cost > least + rounding) continue;
        if (cost < least - rounding) std::tie(least, ties) = std::pair(cost, 0);
        if (++ties == 1 || random.below(ties) == 0) std::tie(a, b) = std::pair(i, j);
      }
    }
    joins.push_back({nodes[a], nodes[b]});

    const double share = neighbours ? 0.5 : sizes[a] / (sizes[a] + sizes[b]);
    const double inner = neighbours ? distances(a, b) / 2 : 0;
    for (std::size_t k = 0; k < left; ++k) {
      if (k != a)
        distances(a, k) = distances(k, a) =
            share * distances(a, k) + (1 - share) * distances(b, k) - inner;
    }
    nodes[a] = tips + joins.size() - 1;
    sizes[a] += sizes[b];
    const std::size_t last = left - 1;
    for (std::size_t k = 0; k < last; ++k)
      distances(b, k) = distances(k, b) = k == b ? 0 : distances(last, k);
    nodes[b] = nodes[last];
    sizes[b] = sizes[last];
  }
  return joins;
}

}  // namespace

std::vector<Join> neighbour_joining(Matrix distances, Random& random) {
  return join_all(std::move(distances), true, random);
}

std::vector<Join> upgma(Matrix distances, Random& random) {
  return join_all(std::move(distances), false, random);
}

}  // namespace winnow
