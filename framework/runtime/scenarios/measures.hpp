// The statistics of a projection. docs/projections.md explains each.
#pragma once

#include "runtime/scenarios/projection.hpp"

namespace winnow::projection {

inline constexpr std::array band_levels{0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975};
inline constexpr std::array band_names{"q025", "q05", "q25", "q50", "q75", "q95", "q975"};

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
  double chance = 1;             ///< what would be left if all were known

  /// Nothing for a quantity that does not vary.
  static std::optional<VarianceDrivers> of(const std::vector<double>& values, const Matrix& points);
};

/// A held-back observation against what the first scenario expects, with observation error.
struct ForecastScore {
  const Target* target;
  Band expected;

  bool within(std::size_t level) const {
    return target->value >= expected.quantiles.at(level) &&
           target->value <= expected.quantiles.at(band_levels.size() - 1 - level);
  }
  bool within_50() const { return within(2); }
  bool within_90() const { return within(1); }
  /// (|z − median| / 2 + Σ α/2 × ISα) / 3.5, over the 50%, 90% and 95% intervals (Bracher et al.
  /// 2021).
  double weighted_interval_score() const;
};

std::vector<ForecastScore> score_held_back(const Projection& projection, const ModelFit& fit);

/// The means of those scores.
struct HeldBackSummary {
  std::size_t observations = 0;
  double coverage_50 = 0, coverage_90 = 0, weighted_interval_score = 0;
  WINNOW_FIELDS(observations, coverage_50, coverage_90, weighted_interval_score)

  static HeldBackSummary of(const std::vector<ForecastScore>& scores);
};

}  // namespace winnow::projection
