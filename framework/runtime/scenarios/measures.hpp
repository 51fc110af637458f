// The statistics of a projection. docs/projections.md explains each.
#pragma once

#include "runtime/scenarios/projection.hpp"

namespace winnow::projection {

inline constexpr std::array band_levels{0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975};
inline constexpr std::array band_names{"q025", "q05", "q25", "q50", "q75", "q95", "q975"};

/// The quantiles that forecast hubs ask for.
inline constexpr std::array hub_levels{0.01, 0.025, 0.05, 0.1, 0.15, 0.2,   0.25, 0.3,
                                       0.35, 0.4,   0.45, 0.5, 0.55, 0.6,   0.65, 0.7,
                                       0.75, 0.8,   0.85, 0.9, 0.95, 0.975, 0.99};

/// Of the values that are finite, of which there must be some. Those of counts are counts.
std::vector<double> quantiles_at(std::span<const double> levels, const std::vector<double>& values);

struct Band {
  std::size_t count = 0;  ///< of the draws that have a value; with none, the rest is unset
  double mean = 0, mean_se = 0;
  std::array<double, band_levels.size()> quantiles{}, quantile_ses{};

  /// The standard errors are those of the Monte Carlo draws alone.
  static Band of(const std::vector<double>& values, const Projection& projection);
};

/// Of the draws in which every scenario has a value. Ties are shared.
struct BestChances {
  std::vector<double> lowest, highest;  ///< by scenario
  double effective_size = 0;

  static BestChances of(const ProjectedQuantity& quantity, const Projection& projection);
  double se(double chance) const { return std::sqrt(chance * (1 - chance) / effective_size); }
};

/// Shares of a quantity's variance.
struct VarianceDrivers {
  std::vector<double> by_input;  ///< what knowing that input alone would remove
  double chance = 1;             ///< what a regression on all of them leaves

  /// Nothing for a quantity that does not vary.
  static std::optional<VarianceDrivers> of(const std::vector<double>& values, const Matrix& points);
};

/// A held-back observation against what the first scenario expects, with observation error.
struct ForecastScore {
  std::size_t column;
  double observed;
  Band expected;
  std::vector<double> hub_quantiles;

  bool within(std::size_t level) const {
    return observed >= expected.quantiles.at(level) &&
           observed <= expected.quantiles.at(band_levels.size() - 1 - level);
  }
  bool within_50() const { return within(2); }
  bool within_90() const { return within(1); }
  /// (|z − median| / 2 + Σ α/2 × ISα) / 3.5, over the 50%, 90% and 95% intervals (Bracher et al.
  /// 2021).
  double weighted_interval_score() const;
  /// The same over the eleven intervals of the hubs' 23 quantiles.
  double weighted_interval_score_23() const;
};

/// For each draw, what might be observed of a target in one scenario; NaN where its run lacks that.
std::vector<double> expected_observations(const Target& target, const ScenarioRuns& scenario,
                                          const Projection& projection, const ModelFit& fit,
                                          Random& random);

std::vector<ForecastScore> score_held_back(const Projection& projection, const ModelFit& fit);

/// The means of those scores.
struct HeldBackSummary {
  std::size_t observations = 0;
  double coverage_50 = 0, coverage_90 = 0, weighted_interval_score = 0;
  double weighted_interval_score_23 = 0;
  WINNOW_FIELDS(observations, coverage_50, coverage_90, weighted_interval_score,
                weighted_interval_score_23)

  static HeldBackSummary of(const std::vector<ForecastScore>& scores);
};

}  // namespace winnow::projection
