#include "cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "numerics/statistics/statistics.hpp"

namespace winnow::classifier {
namespace {

struct Cell {
  std::vector<std::size_t> members;
  std::vector<double> centre{};
  double runs = 0, events = 0;
  std::size_t widest = 0;
  double urgency = 0;

  Cell(std::vector<std::size_t> rows, const Trials& trials, std::span<const double> rates)
      : members(std::move(rows)) {
    for (const std::size_t i : members) {
      runs += trials.runs[i];
      events += trials.events[i];
    }
    double largest = 0;
    for (std::size_t k = 0; k < rates.size(); ++k) {
      double sum = 0;
      double squares = 0;
      for (const std::size_t i : members) sum += trials.runs[i] * trials.points(i, k);
      centre.push_back(sum / runs);
      for (const std::size_t i : members)
        squares += trials.runs[i] * square(trials.points(i, k) - centre[k]);
      const double width = rates[k] * std::sqrt(squares / runs);
      if (width > largest) std::tie(largest, widest) = std::pair(width, k);
    }
    // Beyond a length scale, more width matters little.
    const double information = events * (runs - events) / runs;
    if (members.size() > 1 && largest > 1e-12)
      urgency = std::min(largest, 1.0) * std::sqrt(information + 0.01 * runs);
  }
};

}  // namespace

Trials pool_into_cells(const Trials& trials, std::span<const double> rates, std::size_t count) {
  if (trials.size() <= count) return trials;
  std::vector<Cell> cells{Cell(first_indices(trials.size()), trials, rates)};
  while (cells.size() < count) {
    Cell& cell = *std::ranges::max_element(cells, {}, &Cell::urgency);
    if (cell.urgency == 0) break;
    std::array<std::vector<std::size_t>, 2> sides;
    for (const std::size_t i : cell.members)
      sides.at(trials.points(i, cell.widest) < cell.centre[cell.widest] ? 0 : 1).push_back(i);
    if (sides[0].empty() || sides[1].empty()) {
      cell.urgency = 0;
      continue;
    }
    cell = Cell(std::move(sides[0]), trials, rates);
    cells.emplace_back(std::move(sides[1]), trials, rates);
  }
  Trials pooled{Matrix(0, rates.size())};
  for (const Cell& cell : cells) {
    pooled.points.add_row(cell.centre);
    pooled.runs.push_back(cell.runs);
    pooled.events.push_back(cell.events);
  }
  return pooled;
}

}  // namespace winnow::classifier
