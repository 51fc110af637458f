// Validation on points that are kept from the fit (Bastos and O'Hagan 2009), as in Andrianakis et
// al. (2015, 2017).
#pragma once

#include "methods/history_matching/result.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow::history_matching {

struct ValidationSet {
  Runs runs;

  /// Adds the joint tests to `diagnostics`, and gives the verdict on the fit's output. It fails if
  /// its Mahalanobis distance is beyond the χ² quantile at 0.999, or if over a tenth of its pivoted
  /// Cholesky errors are beyond 3.
  TargetVerdict judge(const Fit& fit, std::size_t output, WaveDiagnostics diagnostics) const;
};

}  // namespace winnow::history_matching
