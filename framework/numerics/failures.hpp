#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <winnow/runs.hpp>

#include "numerics/replicates.hpp"
#include "numerics/statistics.hpp"

namespace winnow {

/// Where a simulator seems unable to run: wherever the two nearest points that were tried both gave
/// nothing. One failure alone may be chance.
class FailingPart {
 public:
  /// Failed runs have only NaN outputs.
  explicit FailingPart(const Runs& runs) : sites_(runs.inputs) {
    const auto is_missing = [](double value) { return std::isnan(value); };
    for (const auto& rows : sites_.runs) {
      failed_.push_back(std::ranges::all_of(rows, [&](std::size_t row) {
        return std::ranges::all_of(runs.outputs.row(row), is_missing);
      }));
    }
    any_ = std::ranges::find(failed_, true) != failed_.end();
  }

  /// A point that has itself failed counts too.
  bool holds(std::span<const double> point) const {
    if (!any_) return false;
    std::array<std::pair<double, bool>, 2> nearest;
    nearest.fill({std::numeric_limits<double>::infinity(), true});
    for (std::size_t site = 0; site < sites_.size(); ++site) {
      std::pair<double, bool> entry{0, failed_[site]};
      for (std::size_t k = 0; k < point.size(); ++k)
        entry.first += square(point[k] - sites_.points(site, k));
      for (auto& held : nearest) {
        if (entry < held) std::swap(entry, held);
      }
    }
    return nearest[0].second && (nearest[1].second || nearest[0].first < 1e-20);
  }

  Matrix rows_outside(const Matrix& points) const {
    std::vector<std::size_t> rows = first_indices(points.rows());
    std::erase_if(rows, [&](std::size_t i) { return holds(points.row(i)); });
    return points.select(rows);
  }

 private:
  Sites sites_;
  std::vector<bool> failed_;
  bool any_ = false;
};

}  // namespace winnow
