#pragma once

#include "methods/outcome/tally.hpp"
#include "methods/result.hpp"

namespace winnow::outcome {

/// The facts and samples.csv that both samplers give. `seen` holds every run of this analysis.
Result findings_of(const Bench& bench, const Tally& tally, const Verdicts& seen,
                   const Matrix& draws);

/// Adds the check that the chances of the outcome and of its complement sum to 1.
void add_complement(Result& result, Estimate probability, Estimate complement, bool independent);

}  // namespace winnow::outcome
