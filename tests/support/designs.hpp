#pragma once

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"
#include "runtime/host/proposers.hpp"
#include "support/lab.hpp"

namespace winnow::lab {

inline Matrix cube_design(const Lab& lab, const std::string& design, std::size_t count,
                          std::size_t dimension, std::uint64_t seed = 1) {
  return generate_design(lab.plugin(WINNOW_KIND_DESIGN, design),
                         InputSpace(std::vector<InputRange>(dimension, {"x"})), count, seed);
}

inline double smallest_distance(const Matrix& points) {
  double least = 1e300;
  for (std::size_t a = 0; a < points.rows(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      double sum = 0;
      for (std::size_t k = 0; k < points.columns(); ++k) sum += square(points(a, k) - points(b, k));
      least = std::min(least, sum);
    }
  }
  return std::sqrt(least);
}

}  // namespace winnow::lab
