#include "methods/history_matching/waves/wave_design.hpp"

#include <algorithm>

#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

bool takes_many_points(const Region& region) {
  return region.newest().fit.emulator().trait(WINNOW_TRAIT_WEIGHTS) != 0;
}

/// How far the emulator leaves it open whether a point matches: its share of each target's
/// variance, counted less where the target is comfortably met.
double doubt_at(std::span<const ImplausibilityTerms> point) {
  double doubt = 1e-12;
  for (const ImplausibilityTerms& one : point) {
    doubt += one.emulator / (one.variance() + 1e-300) *
             std::min(1.0, tuning::least_doubt_weight +
                               square(one.implausibility() / tuning::clear_limit));
  }
  return doubt;
}

/// Weighted draws without replacement (Efraimidis and Spirakis 2006).
Matrix doubtful_rows(const Matrix& pool, std::size_t count, const Region& region, Random& random) {
  std::vector<std::size_t> rows =
      order_of(region.newest().terms_at(pool, region.host()).each([&](auto point) {
        return random.exponential() / std::pow(doubt_at(point), tuning::doubt_power);
      }));
  rows.resize(count);
  return pool.select(rows);
}

/// Once the noise is known, an emulator that can take many points gains more from a new point than
/// from a replicate. One point in four still has two runs, to follow the noise as the region moves.
std::vector<std::uint64_t> replicates_for(const MatchingSetup& setup, const Wave& last,
                                          const Region& region, WaveSize size) {
  const bool asked = setup.design.replicates > 0 || !setup.settings.replicates.values.empty() ||
                     setup.design.points > 0 || !setup.settings.points.values.empty();

  std::vector<std::uint64_t> counts;
  const bool thin = !asked && takes_many_points(region) && size.replicates == 2 && !last.modes &&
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
  const bool by_doubt = tightened && takes_many_points(region);
  const RegionSample start = as_start(last.next);
  Random random(seed);
  Matrix points(0, region.space().dimension());
  const auto add = [&](std::size_t wanted, const ScoreFunction& score, Matrix pool) {
    // Many points need no spreading, and are chosen by doubt from several pools.
    const std::size_t choices = by_doubt ? tuning::candidates_per_point : 2;
    const std::size_t parts = by_doubt ? 1 + choices * wanted / tuning::largest_pool : 1;
    for (std::size_t part = 0; part < parts; ++part) {
      const std::size_t own = (wanted + part) / parts;
      const std::size_t size = std::max(own, std::min(choices * own, tuning::largest_pool));
      if (part > 0 || pool.rows() < size)
        pool = sample_region(setup.sampler, region.space(), {score, size, random(), &start}).points;
      points.add_rows(by_doubt ? doubtful_rows(pool, own, region, random)
                               : pool.select(spread_rows(pool, own)));
    }
  };
  add(wide, region.below(last.next.level), last.next.points);
  if (count > wide) add(count - wide, region.within(last.tightened), {});
  return {std::move(points), std::move(replicates)};
}

}  // namespace winnow::history_matching
