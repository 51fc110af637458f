#pragma once

#include <winnow/host.hpp>
#include <winnow/random.hpp>

#include "methods/shared/binning.hpp"

namespace winnow::history_matching {

/// The points' values. One that is above its own ceiling need not be exact, only above it.
using CappedValues =
    std::function<std::vector<double>(const Matrix& points, std::span<const double> ceilings)>;

/// For each cell, the least value that any point in it was found to have; NaN if none is feasible.
/// Every trial point lies in one cell of each pair, and so serves all pairs at once (MAP-Elites,
/// Mouret and Clune 2015). The result is an upper bound on the true minimum.
std::vector<double> least_by_cell(const page::PairCells& cells, const InputSpace& space,
                                  const Matrix& start, const CappedValues& value,
                                  std::size_t rounds, const Host& host, Random& random);

}  // namespace winnow::history_matching
