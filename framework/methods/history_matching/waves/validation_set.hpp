// Validation on points that are kept from the fit (Bastos and O'Hagan 2009), as in Andrianakis et
// al. (2015, 2017).
#pragma once

#include "methods/history_matching/result.hpp"
#include "numerics/outputs/replicates.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow::history_matching {

class ValidationSet {
 public:
  ValidationSet(const Fit& fit, const Runs& runs)
      : fit_(fit), runs_(runs), sites_(runs.inputs), prediction_(fit.predict({sites_.points})) {}

  const Matrix& points() const { return sites_.points; }
  /// Adds the joint tests to `diagnostics`, and gives the verdict on the fit's output. It fails if
  /// its Mahalanobis distance is beyond the χ² quantile at 0.999, or if over a tenth of its pivoted
  /// Cholesky errors are beyond 3.
  TargetVerdict judge(std::size_t output, WaveDiagnostics diagnostics) const;

 private:
  const Fit& fit_;
  const Runs& runs_;
  Sites sites_;
  Prediction prediction_;
};

}  // namespace winnow::history_matching
