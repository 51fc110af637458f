#pragma once

#include <algorithm>
#include <cmath>
#include <vector>
#include <winnow/matrix.hpp>

#include "numerics/statistics.hpp"

namespace winnow::matching {

/// How far out a spread of runs reaches. With many inputs it reaches no corner, and validation then
/// says nothing of the emulator there. So beyond the outermost run, its variance grows as fast as
/// the density of a normal fitted to the runs falls.
struct Reach {
  std::vector<double> centres{}, variances{};  ///< by input; empty if nothing is widened
  double edge = 0;

  static Reach of(const Matrix& points) {
    Reach reach;
    for (std::size_t k = 0; k < points.columns(); ++k) {
      reach.centres.push_back(mean_of(points.column(k)));
      reach.variances.push_back(variance_of(points.column(k)) + 1e-12);
    }
    for (std::size_t i = 0; i < points.rows(); ++i)
      reach.edge = std::max(reach.edge, reach.distance(points.row(i)));
    return reach;
  }

  double distance(std::span<const double> point) const {
    double sum = 0;
    for (std::size_t k = 0; k < centres.size(); ++k)
      sum += square(point[k] - centres[k]) / variances[k];
    return sum;
  }

  double widening(std::span<const double> point) const {
    constexpr double widest = 100;
    const double beyond = distance(point) - edge;
    return beyond > 0 ? std::min(std::exp(beyond / 2), widest) : 1;
  }
};

}  // namespace winnow::matching
