#pragma once

#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

/// A small copy of a smooth function, which a page can evaluate:
///
///     f(x) = offset + Σᵢ weightᵢ (1 + r + r²/3) exp(−r),    r = ‖stretch ∘ (x − centreᵢ)‖
struct Interpolant {
  std::vector<double> stretch;
  double offset = 0;
  std::vector<double> weights{};

  /// A `ridge` above 0 smooths.
  static Interpolant through(const Matrix& centres, const std::vector<double>& values,
                             std::vector<double> stretch, double ridge);
  std::vector<double> at(const Matrix& centres, const Matrix& points) const;
};

}  // namespace winnow
