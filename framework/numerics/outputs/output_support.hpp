#pragma once

#include <cmath>
#include <span>
#include <vector>
#include <winnow/bytes.hpp>

#include "numerics/outputs/moments.hpp"

namespace winnow {

/// What an output's runs show of the values that it can take.
struct OutputSupport {
  double least = 0, most = 0;  ///< seen
  double floor = -HUGE_VAL, ceiling = HUGE_VAL;
  bool noisy_count = false;
  double runs = 0;

  /// NaN is ignored. An output is `exact` if it is known to have no noise.
  static OutputSupport of(std::vector<double> values, bool exact);

  /// Like `own_belief`, but the emulator's uncertainty does not move the mean. The mean keeps to
  /// the support and, unless the emulator is sure, to within one width of the range seen.
  Belief belief(const Scale& scale, double mean, double variance, double noise) const;

  /// A whole number whose mean has the fraction f has a variance of at least f (1 − f), however
  /// well its replicates happened to agree.
  void allow_for_counting(Belief& belief) const {
    if (!noisy_count) return;
    // An event that none of n runs had may still have a chance of about 1 / n.
    const double mean = std::max(belief.mean, 1 / runs);
    const double fraction = mean - std::floor(mean);
    belief.noise = std::max(belief.noise, fraction * (1 - fraction));
  }

  void save(Writer& writer) const;
  static OutputSupport load(Reader& reader);
};

/// Whether these are small counts, many of them 0. No transform suits those: the mean would rest on
/// a guess at the shape of the noise.
bool are_rare_counts(std::span<const double> values);

}  // namespace winnow
