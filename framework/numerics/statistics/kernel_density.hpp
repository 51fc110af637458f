#pragma once

#include <span>
#include <vector>
#include <winnow/host.hpp>
#include <winnow/matrix.hpp>
#include <winnow/random.hpp>

namespace winnow {

/// A density on the unit cube: a mixture of products of biweight kernels, (15/16)(1 − t²)². What
/// would fall outside is reflected back in (Schuster 1985), so it integrates to exactly 1 and does
/// not sag at the bounds.
class KernelDensity {
 public:
  /// The cost of choosing widths grows with the points predicted. This many give their mean log
  /// density to about 6% of its standard deviation.
  static constexpr std::size_t usual_predicted = 300;

  /// Half-widths are per input. One of 1 or more makes that input uniform.
  KernelDensity(Matrix centres, std::vector<double> half_widths);

  /// The half-widths under which the points best predict each other. Points with the same group,
  /// such as those of one chain, are not independent and do not predict each other. It predicts
  /// `most_predicted` of them.
  static std::vector<double> choose_widths(const Matrix& points,
                                           std::span<const std::size_t> groups,
                                           std::size_t most_predicted = usual_predicted);

  const Matrix& centres() const { return centres_; }
  const std::vector<double>& half_widths() const { return half_widths_; }

  std::vector<double> densities(const Matrix& points, const Host& host) const;
  void draw(std::span<double> point, Random& random) const;

 private:
  Matrix centres_;
  std::vector<double> half_widths_;
};

}  // namespace winnow
