#include "methods/history_matching/region/weighed_region.hpp"
#include "methods/history_matching/strategies/likelihood_level.hpp"
#include "methods/history_matching/strategies/strategy.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::history_matching {
namespace {

/// An earlier test is dropped once a later emulator has learned from all of its runs. Otherwise it
/// stays, to rule out what the later one has not seen, but with room to have been wrong: more room
/// if runs that match have come near its limit.
void overrule(Region& region, const NewTest& added) {
  const auto& adjustments = added.test.adjustments;
  const auto is_superseded = [&](const Region::Member& old) {
    return added.saw_all_runs &&
           std::ranges::equal(old.test.adjustments, adjustments, std::less_equal(),
                              &TargetAdjustment::used, &TargetAdjustment::used);
  };
  std::erase_if(region.members, is_superseded);
  for (Region::Member& old : region.members) {
    old.leniency = std::max(old.leniency, tuning::least_leniency);
    if (added.matching_points.empty()) continue;
    const auto scores = old.test.scores(old.test.terms_at(added.matching_points, region.host()));
    old.leniency = std::max(
        old.leniency, tuning::leniency_margin * quantile_of(scores, tuning::leniency_quantile));
  }
}

/// The priors are the same in every wave, so their peak is sought only in the first.
PriorLoss prior_loss_for(const Region& region, const WaveStep& step) {
  if (!region.members.empty() && region.newest().prior_loss.space != nullptr)
    return region.newest().prior_loss;
  Random random(step.seed("prior"));
  const PriorCube cube(region.space());
  return PriorLoss::among(
      region.space(),
      cube.unit_points(cube.feasible(cube.draw(tuning::working_draws, step.host, random))));
}

/// The region's scores, for a sampler that starts in a shell {−log L <= level} and must stay there.
ScoreFunction scores_within_shell(const Region& region, double level) {
  constexpr double outside = 1e12;
  return [&region, level](const Matrix& points, double ceiling) {
    return region.guarded(points, ceiling, outside, [&](const ImplausibilityTable& table) {
      std::vector<double> scores = region.newest().scores(table, ceiling);
      // The shell holds the region, so only a point outside the region can be outside the shell.
      const auto doubtful = indices_where(
          scores.size(), [&](std::size_t i) { return scores[i] > 1 && scores[i] <= ceiling; });
      const std::vector<double> losses =
          region.newest().negative_log_likelihoods(table.select(doubtful));
      for (std::size_t k = 0; k < losses.size(); ++k) {
        if (losses[k] > level) scores[doubtful[k]] = outside;
      }
      return scores;
    });
  };
}

/// Sets the newest test's likelihood cut, and samples the region. The search begins at `from`, or
/// else with the whole of the ranges.
WaveSamples sample_by_likelihood(Region& region, const NewTest& added, const Wave& before,
                                 const RegionSample* from, const PluginInstance& sampler,
                                 const WaveStep& step) {
  Random random(step.seed("region"));
  // Shrinking gently puts runs around the region, where they can show that an emulator was wrong.
  const double decades =
      std::max(tuning::least_decades,
               static_cast<double>(region.space().dimension()) / tuning::inputs_per_decade);
  const double least_volume = before.next.volume * std::pow(10, -decades);
  RegionRequest request{region.below(), tuning::working_draws, random(), nullptr, least_volume};
  RegionSample start;
  std::optional<RegionSample> innermost;
  // A first look at outside runs may be the last, and has no earlier wave to stand in for.
  if (before.number > 0 || added.runs.own) {
    const LikelihoodLevels levels = find_likelihood_levels(region, from, random);
    region.members.back().test.cutoffs.likelihood_cut = levels.limit;
    const double widest = from != nullptr && added.is_precise ? from->volume : 1;
    if (const RegionSample* shell =
            levels.enclosing(std::min(widest, tuning::level_set_margin * least_volume))) {
      start = as_start(*shell);
      request.start = &start;
      request.score = scores_within_shell(region, shell->level);
    }
    if (const RegionSample* shell = levels.enclosing(0)) innermost = *shell;
  }
  const RegionSample next = sample_region(sampler, region.space(), request);
  if (next.level <= 1) return {next, next};
  // The way down to a far smaller region has been gone already, in finding the likelihood cut.
  if (innermost && tuning::level_set_margin * innermost->volume < next.volume) {
    start = as_start(*innermost);
    return {sample_region(sampler, region.space(),
                          {scores_within_shell(region, innermost->level), tuning::working_draws,
                           random(), &start}),
            next};
  }
  return {sample_region(sampler, region.space(),
                        {request.score, tuning::working_draws, random(), &next}),
          next};
}

class RevisedRegions : public RegionStrategy {
 public:
  /// A later emulator may find the region again.
  std::size_t empty_waves() const override { return 3; }
  bool learns_from_all_runs() const override { return true; }
  bool follows_priors(const MatchingSettings& settings, const InputSpace& space) const override {
    return settings.priors && space.has_priors();
  }
  Discrepancy discrepancy_in(std::size_t /*wave*/, Discrepancy rule) const override { return rule; }

  WaveSamples refine(Region& region, const NewTest& added, const Wave& before,
                     const MatchingSetup& setup, const WaveStep& step) const override {
    ImplausibilityTest test = added.test;
    if (follows_priors(setup.settings, region.space()))
      test.prior_loss = prior_loss_for(region, step);
    // Later waves have runs where the region is, wherever that may be.
    if (step.number == 1 || added.runs.total_runs == 0)
      test.extrapolation = ExtrapolationInflation::of(added.run_points);
    overrule(region, added);
    region.members.push_back({step.number, std::move(test)});

    if (added.is_precise) {
      Random random(step.seed("best runs"));
      const std::optional<RegionSample> around = set_around_best_runs(
          guarded_negative_log_likelihood(region), added.run_points, step.host, random);
      if (around) return sample_by_likelihood(region, added, before, &*around, setup.sampler, step);
    }
    // The search starts from scratch, since the region may have grown. That can miss a narrow
    // basin, so before the region is called empty it is looked for where the last wave had it.
    WaveSamples samples = sample_by_likelihood(region, added, before, nullptr, setup.sampler, step);
    if (samples.region.level <= 1 || before.number == 0 || before.empty()) return samples;
    const Cutoffs first = region.newest().cutoffs;
    const RegionSample earlier = as_start(before.next);
    WaveSamples nearby = sample_by_likelihood(region, added, before, &earlier, setup.sampler, step);
    if (nearby.region.level <= 1) return nearby;
    region.members.back().test.cutoffs = first;
    return samples;
  }

  /// It comes down by the likelihood first. Implausibility alone leads to where the noise is
  /// greatest, and the population may never find its way from there to the bulk of the region.
  RegionSample sample_again(const Region& region, const Wave& /*last*/, std::size_t count,
                            const PluginInstance& sampler, Random& random) const override {
    const double limit = region.newest().cutoffs.likelihood_cut;
    if (limit == 0)
      return sample_region(sampler, region.space(), {region.below(), count, random()});
    const ScoreFunction score = [measure = guarded_negative_log_likelihood(region), limit](
                                    const Matrix& points, double ceiling) {
      std::vector<double> scores = measure(points, ceiling * limit);
      for (double& value : scores) value /= limit;
      return scores;
    };
    RegionSample likely = sample_region(sampler, region.space(), {score, count, random()});
    if (likely.level > 1) return likely;
    const RegionSample start = as_start(likely);
    return sample_region(sampler, region.space(), {region.below(), count, random(), &start});
  }
};

}  // namespace

const RegionStrategy& revised_regions() {
  static const RevisedRegions strategy;
  return strategy;
}

}  // namespace winnow::history_matching
