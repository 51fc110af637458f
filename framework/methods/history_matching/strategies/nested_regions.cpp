#include "methods/history_matching/strategies/strategy.hpp"

namespace winnow::history_matching {
namespace {

class NestedRegions : public RegionStrategy {
 public:
  std::size_t empty_waves() const override { return 1; }
  bool learns_from_all_runs() const override { return false; }
  bool follows_priors(const MatchingSettings& /*settings*/,
                      const InputSpace& /*space*/) const override {
    return false;
  }

  Discrepancy discrepancy_in(std::size_t wave, Discrepancy rule) const override {
    constexpr std::size_t first_capped_wave = 3;  // as in the 2015 paper
    rule.capped = wave >= first_capped_wave;
    return rule;
  }

  WaveSamples refine(Region& region, const NewTest& added, const Wave& before,
                     const MatchingSetup& setup, const WaveStep& step) const override {
    region.members.push_back({step.number, added.test});
    const bool continues = before.number > 0 && !before.empty();
    const RegionSample sample =
        sample_region(setup.sampler, region.space(),
                      {region.below(), tuning::working_draws, step.seed("region"),
                       continues ? &before.region : nullptr});
    return {sample, sample};
  }

  RegionSample sample_again(const Region& region, const Wave& last, std::size_t count,
                            const PluginInstance& sampler, Random& random) const override {
    return sample_region(sampler, region.space(), {region.below(), count, random(), &last.region});
  }
};

}  // namespace

const RegionStrategy& nested_regions() {
  static const NestedRegions strategy;
  return strategy;
}

}  // namespace winnow::history_matching
