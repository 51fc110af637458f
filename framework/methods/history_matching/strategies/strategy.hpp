// How the waves' tests make up the non-implausible region. `overrule` chooses one of two ways.
#pragma once

#include "methods/history_matching/setup.hpp"
#include "methods/history_matching/waves/training_set.hpp"
#include "methods/history_matching/waves/wave.hpp"

namespace winnow::history_matching {

/// A wave's validated test, with what a strategy may want to know of it.
struct NewTest {
  const ImplausibilityTest& test;
  bool saw_all_runs;
  bool is_precise;  ///< whether it is of many targets with no noise, so that runs have led the way
  Matrix matching_points;    ///< those of the wave's points whose own runs match
  const Matrix& run_points;  ///< all that have been run so far
  const WaveRuns& runs;
};

struct WaveSamples {
  RegionSample region;  ///< with a level above 1, the region is empty
  RegionSample next;    ///< where the next wave looks
};

class RegionStrategy {
 public:
  virtual ~RegionStrategy() = default;

  /// How many waves in a row must leave no region before the study stops.
  virtual std::size_t empty_waves() const = 0;
  /// Whether an emulator may also learn from the runs outside the region, while they are few
  /// enough.
  virtual bool learns_from_all_runs() const = 0;
  /// Whether the first wave and the region follow the inputs' priors.
  virtual bool follows_priors(const MatchingSettings& settings, const InputSpace& space) const = 0;
  /// The user's rule, as it applies in this wave.
  virtual Discrepancy discrepancy_in(std::size_t wave, Discrepancy rule) const = 0;

  /// Adds the test to the region, and samples what is then left. `before` is the last wave, or for
  /// the first one the feasible set.
  virtual WaveSamples refine(Region& region, const NewTest& added, const Wave& before,
                             const MatchingSetup& setup, const WaveStep& step) const = 0;
  /// A fresh sample of the region that the `last` wave left. A level above 1 means that it failed.
  virtual RegionSample sample_again(const Region& region, const Wave& last, std::size_t count,
                                    const PluginInstance& sampler, Random& random) const = 0;
};

/// That of Andrianakis et al. (2015, 2017): a point must pass every wave, so the regions are
/// nested.
const RegionStrategy& nested_regions();
/// The default: later emulators replace or relax earlier ones, so a region can regain what a wrong
/// emulator had ruled out. A cut on the likelihood keeps it from regaining what is merely vague.
const RegionStrategy& revised_regions();

inline const RegionStrategy& strategy_of(const MatchingSettings& settings) {
  return settings.overrule ? revised_regions() : nested_regions();
}

}  // namespace winnow::history_matching
