#pragma once

#include <optional>
#include <vector>

#include "methods/history_matching/region/region.hpp"
#include "methods/history_matching/waves/modes.hpp"
#include "numerics/outputs/replicates.hpp"

namespace winnow::history_matching {

/// Summaries of replicates: `targets[j][i]` is target j at point i, in its own units.
struct ReplicateSummary {
  Matrix points;
  std::vector<std::vector<Replicates>> targets;

  ReplicateSummary select(std::span<const std::size_t> rows) const;
  static ReplicateSummary of(const Runs& runs, std::size_t target_count);

  /// The variance over the points of the mean of a target, with or without what noise adds to it.
  double variance_of_means(std::size_t target, bool less_noise) const;
  /// The largest |z − ȳ| / √(Vo + Vm + S²) at a point. A target with no value there gives infinity.
  /// `noise`, if any, stands in for the S² of fewer than 10 runs, and allows for the error of ȳ.
  double implausibility(std::size_t point, const std::vector<Target>& goals,
                        std::span<const double> discrepancies,
                        std::span<const ImplausibilityTerms> noise = {}) const;
};

/// What a study has run when a wave is fitted.
struct WaveRuns {
  Runs all;
  std::optional<Runs> own;  ///< none if the wave has only runs that were made before it
  std::size_t own_points = 0;
  std::size_t own_runs = 0, total_runs = 0;  ///< with the failed ones, and each scenario's
  bool deterministic = false;                ///< as the simulator declares
  bool more_can_follow = false;
};

/// All the runs that a wave may learn from, and how near each is to the region that it refines.
struct TrainingSet {
  std::optional<ModeSplit> modes;
  Training training;  ///< weighted
  Sites sites;
  std::vector<double> distances;   ///< each site's score, divided by the region's level
  std::vector<std::size_t> focus;  ///< the sites in that region, newest first

  static TrainingSet gather(const WaveRuns& runs, const std::vector<Target>& targets,
                            const Region& region, double level, bool find_modes);

  Runs focus_runs() const;
};

}  // namespace winnow::history_matching
