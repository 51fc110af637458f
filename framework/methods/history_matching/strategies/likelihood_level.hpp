// Where an emulator expects the matches to be.
//
// Implausibility alone cannot rule out a place where the emulator is vague. Earlier waves did, and
// a later emulator that overrules them would let such places back in. So a test also limits minus
// the log-likelihood, which grows with vagueness, to a level that leaves out almost no matches.
#pragma once

#include <winnow/random.hpp>

#include <vector>

#include "methods/history_matching/region/region.hpp"

namespace winnow::history_matching {

struct LikelihoodLevels {
  double limit;                      ///< on minus the log-likelihood
  std::vector<RegionSample> shells;  ///< ever smaller sets {−log L <= level}

  /// The smallest of them that encloses the limit and has at least this volume; else null.
  const RegionSample* enclosing(double least_volume) const;
};

/// The newest test's −log L, or far more where the constraints or an earlier test rule out.
ScoreFunction guarded_negative_log_likelihood(const Region& region);

/// Finds the level above which lies 1 part in 2,000 of ∫ L, going down from `start` if given.
LikelihoodLevels find_likelihood_levels(const Region& region, const RegionSample* start,
                                        Random& random);

}  // namespace winnow::history_matching
