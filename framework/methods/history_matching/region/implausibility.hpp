#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "methods/history_matching/region/extrapolation_inflation.hpp"
#include "methods/history_matching/region/prior_loss.hpp"
#include "methods/history_matching/region/target_correlation.hpp"
#include "methods/history_matching/settings.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow::history_matching {

/// |miss| / √variance. It is 0 for no miss, even with no variance.
inline double implausibility(double miss, double variance) {
  return std::abs(miss) / std::sqrt(variance + 1e-300);
}

/// What an emulator believes of one target at one point, in the output's own units:
///
///     I = |z − E| / √(Vo + Vm + Vc + Vs)        (Andrianakis et al. 2015, 2017)
struct ImplausibilityTerms {
  double mean = 0;         ///< E
  double miss = 0;         ///< E − z; 0 if the target is left out of the wave
  double observation = 0;  ///< Vo
  double discrepancy = 0;  ///< Vm
  double emulator = 0;     ///< Vc
  double noise = 0;        ///< Vs

  /// The part of the variance that more runs cannot reduce.
  double tolerance() const { return observation + discrepancy + noise; }
  double variance() const { return tolerance() + emulator; }
  double implausibility() const { return history_matching::implausibility(miss, variance()); }
};

/// A row of terms per point, a column per target.
struct ImplausibilityTable {
  std::size_t targets = 0;
  std::vector<ImplausibilityTerms> values{};
  Matrix points{};

  static ImplausibilityTable blank(const Matrix& points, std::size_t targets) {
    return {targets, std::vector<ImplausibilityTerms>(points.rows() * targets), points};
  }
  ImplausibilityTable select(std::span<const std::size_t> chosen) const;
  std::size_t rows() const { return values.size() / targets; }
  std::span<const ImplausibilityTerms> row(std::size_t i) const {
    return {&values[i * targets], targets};
  }

  /// value(row) for each point.
  template <class Value>
  std::vector<double> each(const Value& value) const {
    std::vector<double> result(rows());
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = value(row(i));
    return result;
  }
};

/// What validation decided for one target.
struct TargetAdjustment {
  bool used = true;
  double discrepancy = 0;
  double variance_factor = 1;
  double noise_factor = 1;
  double fixed_noise = -1;  ///< negative if the noise is emulated
  /// How much smaller the discrepancy is in the region's safest part, for use in the miss score. It
  /// differs because the papers' rule sets it from the spread of the points that are judged.
  double discrepancy_fall = 0;
  /// If most runs lack this output, the box around the runs that have it. It applies only there.
  std::optional<std::vector<std::array<double, 2>>> known_box{};

  WINNOW_FIELDS(used, discrepancy, variance_factor, noise_factor, fixed_noise, discrepancy_fall,
                known_box)

  bool covers(std::span<const double> point) const {
    for (std::size_t k = 0; known_box && k < point.size(); ++k) {
      if (point[k] < (*known_box)[k][0] || point[k] > (*known_box)[k][1]) return false;
    }
    return true;
  }
};

/// One wave's test. A point's score is the largest ratio of a measure to its cutoff, so it passes
/// with a score of at most 1. The multivariate measure is (z − E)ᵀV⁻¹(z − E), where Vc and Vs are
/// correlated between outputs as cross-validation's errors and the replicates were.
struct ImplausibilityTest {
  Fit fit;
  std::vector<Target> targets;
  std::vector<TargetAdjustment> adjustments{};
  TargetCorrelation error_correlation{}, noise_correlation{};
  Cutoffs cutoffs{};
  ExtrapolationInflation extrapolation{};
  TargetCorrelation discrepancy_correlation{};
  double limit = match_limit(targets);
  PriorLoss prior_loss{};
  std::vector<std::size_t> ruling_order{};  ///< of the targets, or none
  bool misses_together = true;              ///< see miss_score

  /// The first overload handles one block on this thread; the second spreads over all threads.
  ImplausibilityTable terms_at(const Matrix& points) const;
  ImplausibilityTable terms_at(const Matrix& points, const Host& host) const;
  /// Like `terms_at`, but may skip a point's remaining targets once its score exceeds the ceiling.
  ImplausibilityTable terms_up_to(const Matrix& points, double ceiling) const;
  /// Orders the targets greedily, each time by how many of the remaining points a target rules out.
  void order_targets(const ImplausibilityTable& table);

  /// Each point's score. Scores above the ceiling are only lower bounds.
  std::vector<double> scores(const ImplausibilityTable& table, double ceiling = HUGE_VAL) const;

  /// Minus the log-likelihood, widened to the whole window of a match: a normal with three times
  /// the variance stands for ±3 sd. With V = 3 (Vo + Vm + Vs) + Vc and W = 3 (Vo + Vm), it is
  ///
  ///     ½ ((z − E)ᵀV⁻¹(z − E) + log |V| − log |W|)
  ///
  /// The prior loss is added to this.
  std::vector<double> negative_log_likelihoods(const ImplausibilityTable& table) const;

  /// −log(1 − p), where p is the probability that a point's runs are not well within every target:
  ///
  ///     −Σ log Φ((2.25 √(Vo + Vm + Vs) − |z − E|) / s)
  ///
  /// where s covers the errors of the emulator and of the runs' own mean and variance. Unlike an
  /// implausibility, it does not favour a point for being uncertain. With `misses_together`, a term
  /// is discounted by its target's correlation with the target of a larger term.
  double miss_score(std::span<const ImplausibilityTerms> point) const;

  /// Stores or loads the test, except for the fit, the targets, the limit and the prior loss.
  void fields(Fields& json);

  ImplausibilityTable terms_at(const Matrix& points, const Prediction& prediction) const;
};

/// The three largest implausibilities of a point, largest first.
std::array<double, 3> largest_three(std::span<const ImplausibilityTerms> point);

}  // namespace winnow::history_matching
