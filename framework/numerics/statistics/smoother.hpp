#pragma once

#include <memory>
#include <winnow/matrix.hpp>

namespace winnow {

/// A smooth regression of each column of `values` on the points: a curve in each input, and
/// products of the inputs that matter most. Each term is shrunk as far as the marginal likelihood
/// favours (MacKay 1992), and one that may be chance is dropped, so that noise is not taken for
/// signal.
class Smoother {
 public:
  /// Points beyond the rows of `values` are only predicted. `keeps_lines` leaves straight lines
  /// whole even where they may be chance, so that a bootstrap sees them.
  Smoother(const Matrix& points, const Matrix& values, bool keeps_lines = false);

  /// The fit to these values at all points, with the terms and the shrinking that the first ones
  /// chose.
  Matrix fit(const Matrix& values) const;

 private:
  struct Terms;
  std::shared_ptr<const Terms> terms_;
};

}  // namespace winnow
