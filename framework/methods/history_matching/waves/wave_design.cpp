#include "methods/history_matching/waves/wave_design.hpp"

#include <algorithm>

#include "numerics/sampling/spread.hpp"

namespace winnow::history_matching {
namespace {

/// Once the noise is known, an emulator that can take many points gains more from a new point than
/// from a replicate. One point in four still has two runs, to follow the noise as the region moves.
std::vector<std::uint64_t> replicates_for(const MatchingSetup& setup, const Wave& last,
                                          const Region& region, WaveSize size) {
  const bool asked = setup.design.replicates > 0 || !setup.settings.replicates.values.empty() ||
                     setup.design.points > 0 || !setup.settings.points.values.empty();
  const bool takes_many_points = region.newest().fit.emulator().trait(WINNOW_TRAIT_WEIGHTS) != 0;
  std::vector<std::uint64_t> counts;
  const bool thin = !asked && takes_many_points && size.replicates == 2 && !last.modes &&
                    last.summary.total_runs >= tuning::runs_before_thinning;
  for (std::uint64_t left = size.points * size.replicates; left > 0; left -= counts.back()) {
    counts.push_back(!thin ? size.replicates
                     : counts.size() % tuning::points_per_replicated_point == 0 && left > 1 ? 2
                                                                                            : 1);
  }
  return counts;
}

}  // namespace

Plan plan_in_region(const MatchingSetup& setup, const Wave& last, const Region& region,
                    WaveSize size, std::uint64_t seed) {
  std::vector<std::uint64_t> replicates = replicates_for(setup, last, region, size);
  const std::size_t count = replicates.size();
  const bool tightened = last.next.level <= 1 && last.tightened != region.newest().cutoffs;
  const std::size_t wide =
      tightened ? static_cast<std::size_t>(
                      std::ceil(tuning::untrimmed_design_share * static_cast<double>(count)))
                : count;
  const RegionSample start = as_start(last.next);
  Random random(seed);
  Matrix points(0, region.space().dimension());
  const auto add = [&](std::size_t wanted, const ScoreFunction& score, Matrix pool) {
    const std::size_t draws = std::max(wanted, std::min(2 * wanted, tuning::largest_pool));
    if (pool.rows() < draws)
      pool = sample_region(setup.sampler, region.space(), {score, draws, random(), &start}).points;
    points.add_rows(pool.select(spread_rows(pool, wanted)));
  };
  add(wide, region.below(last.next.level), last.next.points);
  if (count > wide) add(count - wide, region.within(last.tightened), {});
  return {std::move(points), std::move(replicates)};
}

}  // namespace winnow::history_matching
