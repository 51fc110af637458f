#pragma once

#include <span>
#include <vector>
#include <winnow/matrix.hpp>

namespace winnow::classifier {

/// Points, each with its number of runs and of those in which the event happened.
struct Trials {
  Matrix points;
  std::vector<double> runs{}, events{};

  std::size_t size() const { return runs.size(); }
};

/// Pools the trials into at most `count` cells, each at the mean of its runs. The cell that is
/// halved next is the widest, when each input is multiplied by its rate; cells in which the event
/// both did and did not happen count as wider, since the detail is there.
Trials pool_into_cells(const Trials& trials, std::span<const double> rates, std::size_t count);

}  // namespace winnow::classifier
