#include "runtime/scenarios/measures.hpp"

#include "numerics/statistics/smoother.hpp"
#include "numerics/statistics/statistics.hpp"
#include "numerics/statistics/trend.hpp"

namespace winnow::projection {

namespace {

/// The weighted interval score equals twice the mean of the quantiles' pinball losses.
double interval_score(std::span<const double> levels, std::span<const double> quantiles,
                      double observed) {
  double sum = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double miss = observed - quantiles[k];
    sum += miss * (levels[k] - (miss < 0 ? 1 : 0));
  }
  return 2 * sum / static_cast<double>(levels.size());
}

}  // namespace

std::vector<double> quantiles_at(std::span<const double> levels,
                                 const std::vector<double>& values) {
  std::vector<double> sorted = finite_values(values);
  std::ranges::sort(sorted);
  std::vector<double> quantiles;
  const bool are_counts = std::ranges::all_of(sorted, [](double x) { return x == std::round(x); });
  for (const double level : levels) {
    const double quantile = quantile_of_sorted(sorted, level);
    quantiles.push_back(are_counts ? std::round(quantile) : quantile);
  }
  return quantiles;
}

Band Band::of(const std::vector<double>& values, const Projection& projection) {
  std::vector<double> sorted = finite_values(values);
  if (sorted.empty()) return {};
  std::ranges::sort(sorted);
  const auto at = [&](double level) { return quantile_of_sorted(sorted, level); };
  const double size = projection.effective_size(sorted.size());
  Band band{sorted.size(), mean_of(sorted), std::sqrt(variance_of(sorted) / size)};
  for (std::size_t k = 0; k < band_levels.size(); ++k) {
    const double level = band_levels.at(k);
    const double level_se = std::sqrt(level * (1 - level) / size);
    band.quantiles.at(k) = at(level);
    band.quantile_ses.at(k) = (at(level + level_se) - at(level - level_se)) / 2;
  }
  return band;
}

BestChances BestChances::of(const ProjectedQuantity& quantity, const Projection& projection) {
  const std::size_t count = projection.scenarios.size();
  BestChances chances{std::vector<double>(count), std::vector<double>(count)};
  std::size_t complete = 0;
  std::vector<double> values(count);
  for (std::size_t i = 0; i < projection.runs.size(); ++i) {
    for (std::size_t s = 0; s < count; ++s) values[s] = quantity.values[s][i];
    if (finite_values(values).size() < count) continue;
    ++complete;
    const auto [least, most] = std::ranges::minmax(values);
    for (std::size_t s = 0; s < count; ++s) {
      const double share = 1 / static_cast<double>(std::ranges::count(values, values[s]));
      chances.lowest[s] += values[s] == least ? share : 0;
      chances.highest[s] += values[s] == most ? share : 0;
    }
  }
  for (auto* sums : {&chances.lowest, &chances.highest}) {
    for (double& sum : *sums) sum /= static_cast<double>(complete);
  }
  chances.effective_size = projection.effective_size(complete);
  return chances;
}

std::optional<VarianceDrivers> VarianceDrivers::of(const std::vector<double>& values,
                                                   const Matrix& points) {
  constexpr std::size_t least_draws = 20, most_curved_inputs = 4;
  const auto rows =
      indices_where(values.size(), [&](std::size_t i) { return std::isfinite(values[i]); });
  const std::vector<double> kept = finite_values(values);
  if (rows.size() < least_draws || !(variance_of(kept) > square(1e-12 * mean_of(kept))))
    return std::nullopt;
  const Matrix inputs = points.select(rows);
  VarianceDrivers drivers;
  const Matrix given = Matrix::copy_of(kept.data(), kept.size(), 1);
  const auto left_by = [&](const std::vector<std::size_t>& known) {
    std::vector<double> left = Smoother(inputs.select_columns(known), given).fit(given).column(0);
    for (std::size_t i = 0; i < left.size(); ++i) left[i] -= kept[i];
    return left;
  };
  const auto share_of = [&](const std::vector<double>& left) {
    return std::min(1.0, variance_of(left) / variance_of(kept));
  };
  std::vector<double> left_shares;
  for (std::size_t k = 0; k < inputs.columns(); ++k)
    drivers.by_input.push_back(1 - left_shares.emplace_back(share_of(left_by({k}))));
  // Curves and surfaces in all of the inputs would be slow, so the weaker ones get a quadratic.
  const std::vector<double> rest = left_by(indices_of_lowest(left_shares, most_curved_inputs));
  drivers.chance = share_of(rest);
  if (inputs.columns() > most_curved_inputs && drivers.chance > 0)
    drivers.chance *= 1 - QuadraticTrend(inputs).explained_share(rest);
  return drivers;
}

double ForecastScore::weighted_interval_score() const {
  return interval_score(band_levels, expected.quantiles, observed);
}

double ForecastScore::weighted_interval_score_23() const {
  return interval_score(hub_levels, hub_quantiles, observed);
}

std::vector<double> expected_observations(const Target& target, const ScenarioRuns& scenario,
                                          const Projection& projection, const ModelFit& fit,
                                          Random& random) {
  const Runs runs{projection.points, scenario.outputs_at_targets().select(projection.runs)};
  // A fresh run is another outbreak, so the data say nothing of its discrepancy.
  const std::vector<Target> passed =
      projection.conditioning ? scenario.problem.targets : std::vector<Target>();
  std::vector<double> values(projection.runs.size());
  std::ranges::transform(projection.runs, values.begin(),
                         [&](std::size_t run) { return scenario.output(run, target.column); });
  const std::vector<double> seen = fit.observations.forecast(target, values, passed, runs, random);
  for (std::size_t i = 0, next = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) values[i] = seen[next++];
  }
  return values;
}

std::vector<ForecastScore> score_held_back(const Projection& projection, const ModelFit& fit) {
  Random random(fit.problem.seed);
  std::vector<ForecastScore> scores;
  for (const Target& target : projection.held_back) {
    const std::vector<double> seen =
        expected_observations(target, projection.scenarios[0], projection, fit, random);
    if (const Band band = Band::of(seen, projection); band.count > 0 && target.side == Target::both)
      scores.push_back({target.column, target.value, band, quantiles_at(hub_levels, seen)});
  }
  return scores;
}

HeldBackSummary HeldBackSummary::of(const std::vector<ForecastScore>& scores) {
  const auto mean = [&](const auto& measure) {
    double sum = 0;
    for (const ForecastScore& score : scores)
      sum += static_cast<double>(std::invoke(measure, score));
    return sum / static_cast<double>(scores.size());
  };
  return {scores.size(), mean(&ForecastScore::within_50), mean(&ForecastScore::within_90),
          mean(&ForecastScore::weighted_interval_score),
          mean(&ForecastScore::weighted_interval_score_23)};
}

}  // namespace winnow::projection
