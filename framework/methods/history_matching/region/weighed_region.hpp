// Ways into a tiny set that are far quicker and surer than a descent from the ranges.
#pragma once

#include "methods/history_matching/region/region.hpp"

namespace winnow::history_matching {

/// The volume of {score <= level}, and a few draws from it, by importance sampling from a mixture
/// that is fitted to `inside`. There is nothing if the mixture cannot follow the set.
std::optional<RegionSample> weigh_set(const ScoreFunction& score, double level,
                                      const Matrix& inside, Random& random);

/// A level set of `loss` that holds the best of these runs and the bulk of the likelihood around
/// them, if that is tiny. A descent can miss so narrow a basin, or find only a part of it.
std::optional<RegionSample> set_around_best_runs(const ScoreFunction& loss, const Matrix& runs,
                                                 const Host& host, Random& random);

}  // namespace winnow::history_matching
