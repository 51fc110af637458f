#pragma once

#include <algorithm>
#include <cmath>
#include <vector>
#include <winnow/matrix.hpp>

#include "methods/history_matching/tuning.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/store/fields.hpp"

namespace winnow::history_matching {

/// With many inputs, a design reaches no corner, and validation says nothing about the emulator
/// there. So beyond the outermost run its variance is multiplied by exp((d² − edge) / 2), where d
/// is the standardised distance. That is as fast as a normal density fitted to the runs falls.
struct ExtrapolationInflation {
  std::vector<double> centres{}, variances{};  ///< by input; empty if nothing is widened
  double edge = 0;
  WINNOW_FIELDS(centres, variances, edge)

  static ExtrapolationInflation of(const Matrix& points) {
    ExtrapolationInflation inflation;
    for (std::size_t k = 0; k < points.columns(); ++k) {
      inflation.centres.push_back(mean_of(points.column(k)));
      inflation.variances.push_back(variance_of(points.column(k)) + 1e-12);
    }
    for (std::size_t i = 0; i < points.rows(); ++i)
      inflation.edge = std::max(inflation.edge, inflation.distance(points.row(i)));
    return inflation;
  }

  double distance(std::span<const double> point) const {
    double sum = 0;
    for (std::size_t k = 0; k < centres.size(); ++k)
      sum += square(point[k] - centres[k]) / variances[k];
    return sum;
  }

  double widening(std::span<const double> point) const {
    const double beyond = distance(point) - edge;
    return beyond > 0 ? std::min(std::exp(beyond / 2), tuning::widest_extrapolation) : 1;
  }
};

}  // namespace winnow::history_matching
