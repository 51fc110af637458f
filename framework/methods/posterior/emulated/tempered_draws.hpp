#pragma once

#include "methods/posterior/emulated/ridge_sampler.hpp"

namespace winnow::posterior {

/// At least `count` draws from the posterior, and broad draws, where chains cannot jump between its
/// parts. Populations come down from the priors apart, which gives each part its weight. For the
/// final draws, some of each go on as Hamiltonian chains, whose states stay in order of population.
/// They take the sober outlook.
std::pair<ChainEnds, Matrix> draw_by_tempering(const EmulatedLikelihood& likelihood,
                                               std::size_t count, bool is_final, const Host& host,
                                               Random& random);

/// Points that only the hopeful outlook finds likely, for a round of about `draws` runs to test.
Matrix hopeful_leads(const EmulatedLikelihood& likelihood, std::size_t draws, const Host& host,
                     Random& random);

}  // namespace winnow::posterior
