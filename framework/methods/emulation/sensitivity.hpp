// Which inputs matter, according to an emulator.
//
// With f the mean output and V its variance under the priors of the feasible inputs:
//
//     first = Var(E[f | xₖ]) / V        total = E[Var(f | all inputs but xₖ)] / V
//
// The first comes from slices of xₖ. The total is ½ E[(f(x) − f(x′))²] / V, where x′ has xₖ drawn
// again (Jansen 1999). An interval combines the sampling error with the emulator's uncertainty,
// carried through to first order.
#pragma once

#include "methods/emulation/result.hpp"
#include "runtime/host/emulator.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::emulation {

/// Draws from the priors of the feasible inputs, with the predictions there in the outputs' units.
struct PriorSample {
  Matrix shares;  ///< the points, on the cube in which the priors are uniform
  Matrix points;
  Prediction predictions;
  Matrix redraws;  ///< uniform on the cube, and independent of the points
};

/// Computes every part of `Sensitivity` except the screening.
Sensitivity sobol_indices(const Fit& fit, const Problem& problem, const PriorSample& sample,
                          const Host& host, Random& random);

/// Each output's mean in slices of each input.
NamedTable main_effects(const Problem& problem, const PriorSample& sample);

}  // namespace winnow::emulation
