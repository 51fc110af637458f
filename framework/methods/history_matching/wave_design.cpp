#include "methods/history_matching/wave_design.hpp"

#include <algorithm>

#include "numerics/spread.hpp"

namespace winnow::history_matching {
namespace {

/// Once the noise is known, an emulator that can take many points gains more from a new point than
/// from a replicate. One point in four still has two runs, to follow the noise as the region moves.
std::vector<std::uint64_t> replicates_for(const MatchingSetup& setup, const Wave& last,
                                          const Region& region, WaveSize size) {
  const bool asked = setup.design.replicates > 0 || !setup.settings.replicates.values.empty() ||
                     setup.design.points > 0 || !setup.settings.points.values.empty();
  const bool takes_many = region.newest().fit.emulator().trait(WINNOW_TRAIT_WEIGHTS) != 0;
  std::vector<std::uint64_t> counts;
  const bool thin = !asked && takes_many && size.replicates == 2 && !last.modes &&
                    last.summary.total_runs >= tuning::runs_before_thinning;
  for (std::uint64_t left = size.points * size.replicates; left > 0; left -= counts.back()) {
    counts.push_back(!thin                                                         ? size.replicates
                     : counts.size() % tuning::points_a_replicate == 0 && left > 1 ? 2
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
  const std::size_t wide = tightened ? (count + 2) / 3 : count;
  // Spreading needs a choice of points, which many do not need.
  const auto pool_size = [](std::size_t points) {
    return std::max(points, std::min<std::size_t>(2 * points, tuning::largest_pool));
  };

  const RegionSample start = as_start(last.next);
  Matrix pool = last.next.points;
  if (pool.rows() < pool_size(wide)) {
    pool = sample_region(setup.sampler, region.space(),
                         {region.below(last.next.level), pool_size(wide), seed, &start})
               .points;
  }
  Matrix points = pool.select(spread_rows(pool, wide));
  if (count > wide) {
    pool = sample_region(
               setup.sampler, region.space(),
               {region.within(last.tightened), pool_size(count - wide), mix(seed, 1), &start})
               .points;
    for (const std::size_t i : spread_rows(pool, count - wide)) points.add_row(pool.row(i));
  }
  return {std::move(points), std::move(replicates)};
}

}  // namespace winnow::history_matching
