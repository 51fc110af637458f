#include "methods/history_matching/conclusion/pooled_sample.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {

RegionSample pooled(std::span<const RegionSample> samples, Random& random) {
  // One that stopped above the region is not a sample of it.
  std::vector<RegionSample> inside(samples.begin(), samples.end());
  std::erase_if(inside, [](const RegionSample& sample) { return sample.level > 1; });
  if (inside.size() < 2) return inside.empty() ? samples.front() : inside.front();
  std::vector<double> volumes(inside.size());
  std::ranges::transform(inside, volumes.begin(), &RegionSample::volume);
  const std::vector<std::size_t> sources = resample(volumes, inside[0].points.rows(), random);
  RegionSample all{{}, inside[0].level, mean_of(volumes)};
  const auto count = static_cast<double>(inside.size());
  double claimed = 0;
  for (std::size_t k = 0; k < inside.size(); ++k) {
    const Matrix& points = inside[k].points;
    all.points.add_rows(
        points.select(draw_indices(points.rows(), std::ranges::count(sources, k), random)));
    claimed += square(volumes[k] * inside[k].log_volume_se) / count;
  }
  all.log_volume_se = std::sqrt(std::max(claimed, variance_of(volumes)) / count) / all.volume;
  return all;
}

}  // namespace winnow::history_matching
