#include "methods/history_matching/conclusion/diagnosis.hpp"

#include <algorithm>

#include "methods/history_matching/waves/training_set.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

ByName<double> named_inputs(const InputSpace& space, const Matrix& unit_points, std::size_t row) {
  ByName<double> inputs;
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    inputs.emplace_back(space.varied()[k].name, space.varied()[k].from_unit(unit_points(row, k)));
  }
  return inputs;
}

/// The sd of discrepancy at which a point would just match this target.
double needed_sd(const ImplausibilityTerms& one, double cutoff) {
  return std::sqrt(std::max(0.0, square(one.miss / cutoff) - one.observation - one.noise));
}

/// The base of a relative discrepancy: the target's magnitude, or its sd if the target is 0.
double size_of(const Target& target) {
  return target.value != 0 ? std::abs(target.value) : target.sd + 1e-300;
}

std::vector<ClosestRun> closest_runs(const Runs& all, const Region& region) {
  const ImplausibilityTest& test = region.newest();
  const ReplicateSummary observed = ReplicateSummary::of(all, test.targets.size());
  // The emulator's noise is used only at points that have too few replicates of their own.
  const ImplausibilityTable predicted = test.terms_at(observed.points, region.host());
  std::vector<double> discrepancies;
  for (const TargetAdjustment& adjustment : test.adjustments)
    discrepancies.push_back(adjustment.discrepancy);
  std::vector<double> values;
  for (std::size_t i = 0; i < observed.points.rows(); ++i) {
    values.push_back(observed.implausibility(i, test.targets, discrepancies, predicted.row(i)));
  }
  std::vector<ClosestRun> runs;
  for (const std::size_t i : order_of(values)) {
    if (runs.size() == tuning::closest_runs_shown) break;
    ByName<double> outputs;
    for (std::size_t j = 0; j < test.targets.size(); ++j) {
      outputs.emplace_back(test.targets[j].name, observed.targets[j][i].mean);
    }
    runs.push_back({values[i], named_inputs(region.space(), observed.points, i), outputs});
  }
  return runs;
}

LeastDiscrepancy least_discrepancy(const PluginInstance& sampler, const Region& region,
                                   const RegionSample& around, std::uint64_t seed) {
  const ImplausibilityTest& test = region.newest();
  const double cutoff = test.cutoffs.ranked[0];
  const auto relative = [&](std::span<const ImplausibilityTerms> point) {
    double largest = 0;
    for (std::size_t j = 0; j < point.size(); ++j) {
      largest = std::max(largest, needed_sd(point[j], cutoff) / size_of(test.targets[j]));
    }
    return 1 + largest;
  };
  const ScoreFunction score = [&](const Matrix& points, double /*ceiling*/) {
    return region.where_within(2 * around.level, points,
                               [&](const ImplausibilityTable& all) { return all.each(relative); });
  };
  const RegionSample start = as_start(around);
  const Matrix points =
      sample_region(sampler, region.space(), {score, tuning::discrepancy_draws, seed, &start})
          .points;
  const std::vector<double> values = score(points, 0);
  const std::size_t best = order_of(values)[0];
  const ImplausibilityTable there = test.terms_at(points.slice(best, 1), region.host());
  ByName<double> by_target;
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    const double sd = needed_sd(there.row(0)[j], cutoff);
    if (sd > 0) by_target.emplace_back(test.targets[j].name, sd);
  }
  return {values[best] - 1, by_target, named_inputs(region.space(), points, best)};
}

/// The target that is far off at the run which comes nearest to all targets but one, if any is.
std::optional<std::size_t> odd_target_out(const Runs& runs, const std::vector<Target>& targets) {
  double least = HUGE_VAL;
  std::optional<std::size_t> odd;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    std::vector<double> misses;
    for (std::size_t j = 0; j < targets.size(); ++j) {
      const double output = runs.outputs(i, j);
      misses.push_back(
          std::abs(output - targets[j].value) /
          (std::min(std::abs(output), std::abs(targets[j].value)) + 3 * targets[j].sd));
    }
    if (finite_values(misses).size() < misses.size()) continue;
    const std::vector<std::size_t> order = order_of(misses);
    const double second = misses[order[order.size() - 2]];
    if (second >= least) continue;
    least = second;
    odd = misses[order.back()] > tuning::odd_target_ratio * second ? std::optional(order.back())
                                                                   : std::nullopt;
  }
  return odd;
}

}  // namespace

std::vector<VarianceReduction> uncertainty_reduction(const Region& region, const Matrix& draws) {
  const ImplausibilityTest& test = region.newest();
  const ImplausibilityTable given = test.terms_at(draws, region.host());
  std::vector<VarianceReduction> table;
  for (const double reduction : tuning::variance_reductions) {
    const auto lost = [&](double ImplausibilityTerms::*source) {
      ImplausibilityTable reduced = given;
      for (ImplausibilityTerms& one : reduced.values) one.*source *= 1 - reduction;
      const auto ruled_out =
          std::ranges::count_if(test.scores(reduced), [](double s) { return s > 1 + 1e-5; });
      return static_cast<double>(ruled_out) / static_cast<double>(draws.rows());
    };
    table.push_back({reduction, lost(&ImplausibilityTerms::observation),
                     lost(&ImplausibilityTerms::discrepancy), lost(&ImplausibilityTerms::emulator),
                     lost(&ImplausibilityTerms::noise)});
  }
  return table;
}

std::vector<PressedBound> pressed_bounds(const InputSpace& space, const Matrix& draws) {
  std::vector<PressedBound> pressed;
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const InputRange& input = space.varied()[k];
    if (!input.labels.empty()) continue;
    for (const bool upper : {false, true}) {
      std::vector<double> gaps = draws.column(k);
      for (double& gap : gaps) gap = upper ? 1 - gap : gap;
      // With an even density near the end, a tenth of the draws are within a fifth of the median.
      const double median = quantile_of(gaps, 0.5);
      if (median < tuning::at_a_bound ||
          (median < tuning::near_a_bound && quantile_of(gaps, 0.1) < median / 5)) {
        pressed.push_back({input.name, upper ? RangeEnd::upper : RangeEnd::lower,
                           upper ? input.upper : input.lower});
      }
    }
  }
  return pressed;
}

Conflict explain_conflict(const Runs& runs, const PluginInstance& sampler, const Region& region,
                          const RegionSample& nearest, const RegionSample& around,
                          std::uint64_t seed) {
  const ImplausibilityTest& test = region.newest();
  const ImplausibilityTable table = test.terms_at(nearest.points, region.host());
  std::vector<double> typical;
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    std::vector<double> values;
    for (std::size_t i = 0; i < table.rows(); ++i)
      values.push_back(table.row(i)[j].implausibility());
    typical.push_back(quantile_of(values, tuning::compromise_quantile));
  }

  const double worst = std::ranges::max(typical);
  const LeastDiscrepancy needed = least_discrepancy(sampler, region, around, seed);
  std::vector<std::string> conflicting;
  for (std::size_t j = 0; j < typical.size(); ++j) {
    // The nearest points may favour one side of a conflict, but the other still needs discrepancy.
    const double* sd = needed.discrepancy_sd.find(test.targets[j].name);
    if (typical[j] >= tuning::conflicting_share * worst ||
        (sd != nullptr &&
         *sd >= tuning::conflicting_share * needed.relative * size_of(test.targets[j])))
      conflicting.push_back(test.targets[j].name);
  }
  // One wrong value drags the best compromise away from all the others, which agree.
  if (conflicting.size() >= tuning::many_conflicting) {
    if (const auto odd = odd_target_out(runs, test.targets))
      conflicting = {test.targets[*odd].name};
  }
  return {conflicting, nearest.level * test.cutoffs.ranked[0], needed, closest_runs(runs, region)};
}

}  // namespace winnow::history_matching
