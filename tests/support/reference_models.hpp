#pragma once

#include <algorithm>

#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow::lab {

/// Samples of one distribution are further apart than this once in a thousand times.
inline constexpr double chance_gap = 1.95;

/// The largest Kolmogorov-Smirnov statistic, over some outputs, between a model and its plain twin.
inline double gap_to_reference(const std::string& model, const Matrix& point, std::uint64_t runs,
                               const std::vector<std::size_t>& outputs) {
  const Lab lab;
  const Matrix fast = lab.simulate("simulator: " + model, point, runs).outputs;
  const Matrix plain = lab.simulate("seed: 2\nsimulator: plain_" + model, point, runs).outputs;
  long largest = 0;
  for (const std::size_t j : outputs) {
    const std::vector<double> one = fast.column(j);
    const std::vector<double> other = plain.column(j);
    for (const double value : one) {
      for (const double edge : {value, std::nextafter(value, -HUGE_VAL)}) {
        const auto below = [&](double x) { return x <= edge; };
        largest = std::max(largest, std::abs(std::ranges::count_if(one, below) -
                                             std::ranges::count_if(other, below)));
      }
    }
  }
  return static_cast<double>(largest) / std::sqrt(2.0 * static_cast<double>(runs));
}

}  // namespace winnow::lab
