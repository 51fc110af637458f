#pragma once

#include <optional>
#include <vector>

#include "methods/matching/modes.hpp"
#include "methods/matching/region.hpp"
#include "numerics/replicates.hpp"
#include "runtime/study.hpp"

namespace winnow::matching {

/// Some runs, collapsed: `targets[j][i]` is target j at point i, in its own units.
struct Observed {
  Matrix points;
  std::vector<std::vector<Replicates>> targets;

  static Observed of(const Runs& runs, std::size_t target_count);

  /// The variance over the points of the mean of a target, with or without what noise adds to it.
  double variance_of_means(std::size_t target, bool less_noise) const;
  /// The largest |z − ȳ| / √(Vo + Vm + S²) at a point. A target with no value there gives infinity.
  /// `noise`, if any, stands in for the S² of fewer than 10 runs, and allows for the error of ȳ.
  double implausibility(std::size_t point, const std::vector<Target>& goals,
                        std::span<const double> discrepancies,
                        std::span<const Mismatch> noise = {}) const;
};

/// All the runs that a wave may learn from, and how near each is to the region that it refines.
struct Evidence {
  std::optional<ModeSplit> modes;
  Training training;  ///< weighted
  Sites sites;
  std::vector<double> distances;   ///< per site: its score over the level of that region
  std::vector<std::size_t> focus;  ///< the sites in that region, newest first

  static Evidence gather(const Study& study, const Region& region, double level, bool find_modes);

  Runs focus_runs() const;
};

}  // namespace winnow::matching
