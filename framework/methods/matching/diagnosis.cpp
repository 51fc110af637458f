#include "methods/matching/diagnosis.hpp"

#include <algorithm>

#include "methods/matching/evidence.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {
namespace {

Json named_inputs(const InputSpace& space, const Matrix& unit_points, std::size_t row) {
  Json inputs = Json::object();
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    inputs[space.varied()[k].name] = space.varied()[k].from_unit(unit_points(row, k));
  }
  return inputs;
}

/// The sd of discrepancy at which a point would just match this target.
double needed_sd(const Mismatch& one, double cutoff) {
  return std::sqrt(std::max(0.0, square(one.miss / cutoff) - one.observation - one.noise));
}

Json closest_runs(const Study& study, const Region& region) {
  constexpr std::size_t shown = 5;
  const WaveTest& test = region.newest();
  const Observed observed = Observed::of(study.learning_runs(), test.targets.size());
  // The noise is taken at the runs themselves, where they have replicates enough.
  const Mismatches predicted = test.mismatches(observed.points, study.host());
  std::vector<double> discrepancies;
  for (const TargetTerms& terms : test.terms) discrepancies.push_back(terms.discrepancy);
  std::vector<double> values;
  for (std::size_t i = 0; i < observed.points.rows(); ++i) {
    values.push_back(observed.implausibility(i, test.targets, discrepancies, predicted.row(i)));
  }
  Json runs = Json::array();
  for (const std::size_t i : order_of(values)) {
    if (runs.size() == shown) break;
    Json outputs = Json::object();
    for (std::size_t j = 0; j < test.targets.size(); ++j) {
      outputs[test.targets[j].name] = observed.targets[j][i].mean;
    }
    runs.push_back({{"implausibility", values[i]},
                    {"inputs", named_inputs(region.space(), observed.points, i)},
                    {"outputs", outputs}});
  }
  return runs;
}

Json least_discrepancy(const Study& study, const Setup& setup, const Region& region,
                       const RegionSample& around) {
  const WaveTest& test = region.newest();
  const double cutoff = test.cutoffs.ranked[0];
  const auto relative = [&](std::span<const Mismatch> point) {
    double largest = 0;
    for (std::size_t j = 0; j < point.size(); ++j) {
      const Target& target = test.targets[j];
      // A target of 0 has no share, so its sd stands in.
      const double size = target.value != 0 ? std::abs(target.value) : target.sd + 1e-300;
      largest = std::max(largest, needed_sd(point[j], cutoff) / size);
    }
    return 1 + largest;
  };
  const ScoreFunction score = [&](const Matrix& points, double /*ceiling*/) {
    return region.where_within(2 * around.level, points,
                               [&](const Mismatches& all) { return all.each(relative); });
  };
  const RegionSample start = as_start(around);
  const Matrix points =
      sample_region(setup.sampler, region.space(), {score, 200, study.seed("discrepancy"), &start})
          .points;
  const std::vector<double> values = score(points, 0);
  const std::size_t best = order_of(values)[0];
  const Mismatches there = test.mismatches(points.slice(best, 1), study.host());
  Json by_target = Json::object();
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    const double sd = needed_sd(there.row(0)[j], cutoff);
    if (sd > 0) by_target[test.targets[j].name] = sd;
  }
  return {{"relative", values[best] - 1},
          {"discrepancy_sd", by_target},
          {"inputs", named_inputs(region.space(), points, best)}};
}

}  // namespace

Json uncertainty_reduction(const Region& region, const Matrix& draws) {
  const WaveTest& test = region.newest();
  const Mismatches given = test.mismatches(draws, region.host());
  Json table = Json::array();
  for (const double reduction : {0.1, 0.25, 0.5, 0.75, 0.9}) {
    Json row{{"reduction", reduction}};
    for (const auto& [name, source] : {std::pair{"observation", &Mismatch::observation},
                                       {"discrepancy", &Mismatch::discrepancy},
                                       {"emulator", &Mismatch::emulator},
                                       {"noise", &Mismatch::noise}}) {
      Mismatches reduced = given;
      for (Mismatch& one : reduced.values) one.*source *= 1 - reduction;
      const auto ruled_out =
          std::ranges::count_if(test.scores(reduced), [](double s) { return s > 1 + 1e-5; });
      row[name] = static_cast<double>(ruled_out) / static_cast<double>(draws.rows());
    }
    table.push_back(row);
  }
  return table;
}

Json pressed_bounds(const InputSpace& space, const Matrix& draws) {
  Json pressed = Json::array();
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const InputRange& input = space.varied()[k];
    for (const bool upper : {false, true}) {
      std::vector<double> gaps = draws.column(k);
      for (double& gap : gaps) gap = upper ? 1 - gap : gap;
      // Pressed: most draws are near this end, and their density has not fallen off on reaching it.
      const double median = quantile_of(gaps, 0.5);
      if (median < 0.005 || (median < 0.2 && quantile_of(gaps, 0.1) < median / 5)) {
        pressed.push_back({{"input", input.name},
                           {"end", upper ? "upper" : "lower"},
                           {"bound", upper ? input.upper : input.lower}});
      }
    }
  }
  return pressed;
}

Json explain_conflict(const Study& study, const Setup& setup, const Region& region,
                      const RegionSample& nearest, const RegionSample& around) {
  const WaveTest& test = region.newest();
  const Mismatches mismatches = test.mismatches(nearest.points, study.host());
  std::vector<double> typical;
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    std::vector<double> values;
    for (std::size_t i = 0; i < mismatches.rows(); ++i)
      values.push_back(mismatches.row(i)[j].implausibility());
    typical.push_back(quantile_of(values, 0.1));
  }
  // At the best compromise, the targets that pull against each other are equally far off.
  const double worst = std::ranges::max(typical);
  std::vector<std::string> conflicting;
  for (std::size_t j = 0; j < typical.size(); ++j) {
    if (typical[j] >= 0.9 * worst) conflicting.push_back(test.targets[j].name);
  }
  return {{"targets", conflicting},
          {"least_implausibility", nearest.level * test.cutoffs.ranked[0]},
          {"least_discrepancy", least_discrepancy(study, setup, region, around)},
          {"closest_runs", closest_runs(study, region)}};
}

}  // namespace winnow::matching
