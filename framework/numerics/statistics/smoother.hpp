#pragma once

#include <memory>
#include <span>
#include <winnow/matrix.hpp>

namespace winnow {

struct SmootherOptions {
  /// Straight lines are kept whole even where they may be chance, so that a bootstrap sees them.
  bool keeps_lines = false;
  /// By row, if given: the block that it belongs to. Each block then has a level of its own.
  std::span<const std::size_t> blocks{};
};

/// A smooth regression of each column of `values` on the points: a curve in each input, and
/// products of the inputs that matter most. Each term is shrunk as far as the marginal likelihood
/// favours (MacKay 1992), and one that may be chance is dropped, so that noise is not taken for
/// signal.
class Smoother {
 public:
  Smoother(const Matrix& points, const Matrix& values, const SmootherOptions& options = {});

  /// The fit to these values, with the terms and the shrinking that the first ones chose. Its mean
  /// is theirs.
  Matrix fit(const Matrix& values) const;

 private:
  struct Terms;
  std::shared_ptr<const Terms> terms_;
};

}  // namespace winnow
