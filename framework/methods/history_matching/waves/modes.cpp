#include "methods/history_matching/waves/modes.hpp"

#include <algorithm>
#include <cmath>

#include "methods/history_matching/tuning.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// The sorted outputs at the sites nearest a target, leaving out each site's nearest run.
std::vector<double> companions(const Runs& runs, const Sites& sites, std::size_t j,
                               const Target& target) {
  std::vector<std::vector<double>> groups;
  std::vector<double> distances;
  const auto distance = [&](double y) { return std::abs(y - target.value); };
  for (const auto& rows : sites.runs) {
    std::vector<double> values;
    for (const std::size_t row : rows) {
      if (std::isfinite(runs.outputs(row, j))) values.push_back(runs.outputs(row, j));
    }
    if (values.size() < 2) continue;
    std::ranges::sort(values, {}, distance);

    distances.push_back(distance(values[values.size() / tuning::replicates_per_stray]));
    groups.emplace_back(values.begin() + 1, values.end());
  }
  const double radius = std::max(tuning::mode_search_sds * target.sd,
                                 quantile_of(distances, tuning::mode_search_share));
  std::vector<double> pooled;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    if (distances[g] <= radius) pooled.insert(pooled.end(), groups[g].begin(), groups[g].end());
  }
  std::ranges::sort(pooled);
  return pooled;
}

std::span<const double> window(const std::vector<double>& sorted, double centre, double radius) {
  return {std::ranges::lower_bound(sorted, centre - radius),
          std::ranges::upper_bound(sorted, centre + radius)};
}

bool has_many_values(std::span<const double> sorted) {
  std::size_t distinct = 0;
  for (std::size_t i = 1; i < sorted.size(); ++i) distinct += sorted[i] != sorted[i - 1] ? 1 : 0;
  return distinct >= tuning::least_distinct_values;
}

/// Counts runs in three bands, by where they lie between an output's extreme value and the furthest
/// run of their site. Only sites that get at least halfway to the target count.
struct Bands {
  double at_extreme = 0, valley = 0, with_furthest = 0;
  std::vector<double> furthest;

  Bands(const Runs& runs, const Sites& sites, std::size_t j, double extreme, double target) {
    for (const auto& rows : sites.runs) {
      std::vector<double> heights;
      for (const std::size_t row : rows) {
        if (std::isfinite(runs.outputs(row, j)))
          heights.push_back((runs.outputs(row, j) - extreme) / (target - extreme));
      }
      std::ranges::sort(heights);
      if (heights.size() < 2 || heights.back() < tuning::valley_band) continue;
      furthest.push_back(heights.back());
      heights.pop_back();
      for (const double height : heights) {
        const double share = height / furthest.back();
        ++(share < tuning::extreme_band  ? at_extreme
           : share < tuning::valley_band ? valley
                                         : with_furthest);
      }
    }
    std::ranges::sort(furthest);
  }

  /// The evidence for two modes, in standard errors. With one mode, at most p = 1/5 of the n runs
  /// in the two low bands would be in the lowest, so it is (at_extreme − p n) / √(n p (1 − p)).
  double strength() const {
    if (tuning::peak_over_valley * valley >= std::min(at_extreme, with_furthest) ||
        !has_many_values(furthest))
      return 0;
    return (0.8 * at_extreme - 0.2 * valley) / (0.4 * std::sqrt(at_extreme + valley));
  }
};

/// A mode at an output's least or greatest value, as when an outbreak dies out, shows in pairs of
/// replicates from all over the box.
std::optional<ModeSplit> find_extreme_mode(const Runs& runs, const Sites& sites,
                                           const std::vector<Target>& targets) {
  std::optional<ModeSplit> best;
  double strongest = tuning::least_extreme_strength;
  for (std::size_t j = 0; j < targets.size(); ++j) {
    const std::vector<double> values = finite_values(runs.outputs.column(j));
    if (targets[j].side != Target::both || values.empty()) continue;
    const double z = targets[j].value;
    const auto [least, most] = std::ranges::minmax(values);
    for (const double extreme : {least, most}) {
      if (std::abs(z - extreme) <= tuning::least_extreme_sds * targets[j].sd) continue;
      const double strength = Bands(runs, sites, j, extreme, z).strength();
      if (!(strength > strongest)) continue;
      strongest = strength;
      best = {j, extreme + tuning::extreme_split * (z - extreme), z > extreme};
    }
  }
  return best;
}

}  // namespace

std::optional<ModeSplit> find_modes(const Runs& runs, const std::vector<Target>& targets) {
  const Sites sites(runs.inputs);
  std::optional<ModeSplit> best;
  double strongest = tuning::least_mode_strength;
  for (std::size_t j = 0; j < targets.size(); ++j) {
    if (targets[j].side != Target::both) continue;
    const std::vector<double> values = companions(runs, sites, j, targets[j]);
    const double z = targets[j].value;
    for (std::size_t i = 0; i < values.size(); i += 1 + values.size() / tuning::most_modes_tried) {
      const double radius = std::abs(values[i] - z) / tuning::windows_between_modes;
      const auto count_at = [&](double centre) {
        return static_cast<double>(window(values, centre, radius).size());
      };
      const double peak = std::min(count_at(values[i]), count_at(z));
      if (radius < targets[j].sd / 2 || !has_many_values(window(values, z, radius))) continue;
      for (const double part : tuning::valley_places) {
        const double threshold = z + part * (values[i] - z);
        const double valley = count_at(threshold);
        const double strength = (peak - valley) / std::sqrt(peak + valley);
        // With enough runs even a few outliers are significant, so the far mode must also be large.
        const auto beyond = z > threshold
                                ? std::ranges::lower_bound(values, threshold) - values.begin()
                                : values.end() - std::ranges::upper_bound(values, threshold);
        if (tuning::peak_over_valley * valley > peak || !(strength > strongest) ||
            static_cast<double>(beyond) <
                tuning::least_far_mode_share * static_cast<double>(values.size()))
          continue;
        strongest = strength;
        best = {j, threshold, z > threshold};
      }
    }
  }
  return best ? best : find_extreme_mode(runs, sites, targets);
}

Runs keep_mode(const Runs& runs, const ModeSplit& split) {
  const Sites sites(runs.inputs);
  const auto in_mode = [&](std::size_t row) { return split.holds(runs.outputs.row(row)); };
  const auto is_rare_near = [&](std::size_t site) {
    std::vector<double> distances(sites.size());
    for (std::size_t other = 0; other < sites.size(); ++other)
      distances[other] = squared_distance(sites.points.row(other), sites.points.row(site));
    double seen = 0;
    double held = 0;
    for (const std::size_t other : order_of(distances)) {
      seen += static_cast<double>(sites.runs[other].size());
      held += static_cast<double>(std::ranges::count_if(sites.runs[other], in_mode));
      if (seen >= tuning::runs_consulted) break;
    }
    return held < tuning::rare_mode_share * seen;
  };
  std::vector<std::size_t> kept;
  for (std::size_t site = 0; site < sites.size(); ++site) {
    const auto& rows = sites.runs[site];
    const auto held = static_cast<std::size_t>(std::ranges::count_if(rows, in_mode));
    const bool keep_all = tuning::replicates_per_stray * held < rows.size() && is_rare_near(site);
    for (const std::size_t row : rows) {
      if (keep_all || in_mode(row)) kept.push_back(row);
    }
  }
  return runs.select(kept);
}

}  // namespace winnow::history_matching
