#pragma once

#include "methods/history_matching/region/region.hpp"
#include "methods/history_matching/result.hpp"

namespace winnow::history_matching {

struct PosteriorDraws {
  Matrix points;
  PosteriorQuality quality;
  std::vector<double> log_likelihoods{};  ///< less a constant
  ByName<double> best_fit{};
  FitAgreement fit{};
};

/// The independent form. Draws from  prior × Π N(z; E, Vo + Vm + Vc + Vs),  with the prior uniform
/// on the unit cube. A bound contributes the probability of its allowed side. The tails reach half
/// as far again as the region's cutoffs; beyond that the emulators have seen little.
///
/// It proposes from a widened normal fitted to `uniform`, the region's draws (Andrianakis et al.
/// 2015). If too few proposals carry weight, it tempers those draws instead.
PosteriorDraws sample_posterior(const Region& region, const Matrix& uniform, std::size_t count,
                                Random& random);

}  // namespace winnow::history_matching
