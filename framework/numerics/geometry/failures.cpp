#include "numerics/geometry/failures.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow {

FailingPart::FailingPart(const Runs& runs) : sites_(runs.inputs), confirmed_(sites_.size()) {
  constexpr std::size_t neighbours = 3;
  const auto gave_nothing = [&](std::size_t row) {
    return std::ranges::all_of(runs.outputs.row(row),
                               [](double value) { return std::isnan(value); });
  };
  for (const auto& rows : sites_.runs) failed_.push_back(std::ranges::all_of(rows, gave_nothing));
  for (std::size_t site = 0; site < sites_.size(); ++site) {
    if (!failed_[site]) continue;
    any_ = true;
    const std::vector<std::size_t> nearest =
        indices_of_lowest(squared_distances(sites_.points.row(site)), 1 + neighbours);
    confirmed_[site] = std::ranges::any_of(nearest, [&](std::size_t other) {
      return failed_[other] && sites_.runs[other].size() > 1;
    });
  }
}

std::vector<double> FailingPart::squared_distances(std::span<const double> point) const {
  std::vector<double> sums(sites_.size());
  for (std::size_t site = 0; site < sums.size(); ++site)
    sums[site] = squared_distance(point, sites_.points.row(site));
  return sums;
}

bool FailingPart::holds(std::span<const double> point) const {
  if (!any_) return false;
  const std::vector<double> distances = squared_distances(point);
  return confirmed_[std::ranges::min_element(distances) - distances.begin()];
}

Matrix FailingPart::worth_retrying() const {
  return sites_.points.select(indices_where(
      sites_.size(), [&](std::size_t site) { return failed_[site] && !confirmed_[site]; }));
}

Matrix FailingPart::rows_outside(const Matrix& points) const {
  return points.select(
      indices_where(points.rows(), [&](std::size_t i) { return !holds(points.row(i)); }));
}

}  // namespace winnow
