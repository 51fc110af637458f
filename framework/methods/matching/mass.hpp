// Where an emulator expects the matches to be.
//
// Implausibility alone cannot rule out a place where the emulator is vague. Earlier waves did, and
// a later emulator that overrules them would let such places back in. So a test also limits the
// surprise, which grows with vagueness, to a level that leaves out almost none of the matches.
#pragma once

#include <winnow/random.hpp>

#include <vector>

#include "methods/matching/region.hpp"

namespace winnow::matching {

struct MassSurvey {
  double limit;                      ///< on the surprise
  std::vector<RegionSample> shells;  ///< ever smaller sets {surprise <= level}

  /// The smallest of them that encloses the limit and has at least this volume; else null.
  const RegionSample* enclosing(double least_volume) const;
};

/// The newest test's surprise, or far more where the constraints or an earlier test rule out.
ScoreFunction guarded_surprise(const Region& region);

/// Finds the level above which lies 1 part in 2,000 of ∫ exp(−surprise).
MassSurvey survey_mass(const Region& region, Random& random);

}  // namespace winnow::matching
