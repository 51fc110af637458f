#include "methods/history_matching/region/weighed_region.hpp"

#include "numerics/sampling/cube_mixture.hpp"
#include "numerics/sampling/mcmc_kernel.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {

std::optional<RegionSample> weigh_set(const ScoreFunction& score, double level,
                                      const Matrix& inside, Random& random) {
  Matrix probits = inside;
  std::ranges::transform(inside.values(), probits.data(), normal_quantile);
  CubeMixture mixture;
  mixture.fit(inside, probits, Host(), random);
  if (mixture.empty()) return std::nullopt;
  Matrix points;
  std::vector<double> logs;
  for (std::size_t batch = 1; batch <= tuning::volume_batches; ++batch) {
    const auto [proposed, densities] =
        mixture.draw(tuning::volume_proposals, inside.columns(), random);
    const std::vector<double> scores = score(proposed, level);
    for (std::size_t i = 0; i < scores.size(); ++i) {
      if (!(scores[i] <= level)) continue;
      points.add_row(proposed.row(i));
      logs.push_back(-densities[i]);
    }
    if (logs.empty()) break;
    const std::vector<double> weights = weights_from_logs(logs);
    const double worth = effective_sample_size(weights);
    if (worth < tuning::least_volume_worth) continue;
    const double volume = std::exp(std::ranges::max(logs)) * sum_of(weights) /
                          std::ranges::max(weights) /
                          static_cast<double>(batch * tuning::volume_proposals);
    // They are fewer than any sampler carries, so that it moves them apart.
    const auto kept = static_cast<std::size_t>(std::min(worth, 2 * tuning::least_volume_worth));
    return RegionSample{points.select(resample(weights, kept, random)), level, volume,
                        1 / std::sqrt(worth)};
  }
  return std::nullopt;
}

std::optional<RegionSample> set_around_best_runs(const ScoreFunction& loss, const Matrix& runs,
                                                 const Host& host, Random& random) {
  const std::vector<double> losses = loss(runs, HUGE_VAL);
  // Twice as far up as a normal's cut, to leave room for other shapes.
  const double level =
      std::ranges::min(losses) +
      chi_squared_quantile(static_cast<double>(runs.columns()), 1 - tuning::likelihood_left_out);
  const std::vector<std::size_t> best =
      indices_where(losses.size(), [&](std::size_t i) { return losses[i] <= level; });
  if (best.size() < runs.columns() + tuning::least_spare_points) return std::nullopt;
  std::vector<std::size_t> copies(tuning::likelihood_draws);
  for (std::size_t i = 0; i < copies.size(); ++i) copies[i] = best[i % best.size()];
  Particles population = Particles{runs, losses}.select(copies);
  McmcKernel kernel(loss, host, McmcKernel::always_mixtures);
  // They must spread beyond the runs, which takes longer than to forget them once.
  for (std::size_t pass = 0; pass < tuning::spreading_passes; ++pass)
    kernel.move(population, {level}, 1, random);
  std::optional<RegionSample> set = weigh_set(loss, level, population.points, random);
  return set && set->volume < tuning::long_descent_volume ? set : std::nullopt;
}

}  // namespace winnow::history_matching
