#pragma once

#include "methods/matching/region.hpp"

namespace winnow::matching {

struct Posterior {
  Matrix points;
  const char* sampler;
  double effective_size;
  double
      importance_effective_size;  ///< what importance sampling reached, whether or not it was used
};

/// Draws from  prior × Π N(z; E, Vo + Vm + Vc + Vs),  with the prior uniform on the unit cube. A
/// bound contributes the probability of its allowed side. The tails reach half as far again as the
/// region's cutoffs; beyond that the emulators have seen little.
///
/// It proposes from a widened normal fitted to `uniform`, the region's draws (Andrianakis et al.
/// 2015). If too few proposals carry weight, it tempers those draws instead.
Posterior sample_posterior(const Region& region, const Matrix& uniform, std::size_t count,
                           Random& random);

}  // namespace winnow::matching
