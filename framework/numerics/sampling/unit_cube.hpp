#pragma once

#include <algorithm>
#include <span>

namespace winnow {

inline bool is_in_cube(std::span<const double> point) {
  return std::ranges::all_of(point, [](double x) { return x > 0 && x < 1; });
}

}  // namespace winnow
