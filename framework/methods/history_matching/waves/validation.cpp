#include "methods/history_matching/waves/validation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/history_matching/strategies/strategy.hpp"
#include "methods/history_matching/waves/validation_set.hpp"
#include "numerics/outputs/calibration.hpp"
#include "numerics/outputs/moments.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

double clipped_standardised(double error, double variance) {
  const double standardised = error / std::sqrt(variance + 1e-300);
  return std::isfinite(standardised) ? std::clamp(standardised, -tuning::largest_standardised_error,
                                                  tuning::largest_standardised_error)
                                     : 0;
}

/// One target's held-out predictions beside its runs.
class TargetCheck {
 public:
  TargetCheck(const Scale& scale, const Prediction& held_out, std::size_t column,
              const std::vector<Replicates>& sites)
      : sites_(sites) {
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const Belief belief = BeliefToward(scale, sites[i].mean)(
          held_out.mean(i, column), held_out.variance(i, column), held_out.noise(i, column));
      beliefs_.push_back(belief);
      if (sites[i].count > 0 && std::isfinite(belief.mean + belief.variance + belief.noise)) {
        known_.push_back(i);
      }
    }
  }

  const std::vector<std::size_t>& known() const { return known_; }
  const Belief& belief(std::size_t site) const { return beliefs_[site]; }

  double sample_variance(double probability) const {
    std::vector<double> variances;
    for (const Replicates& site : sites_) {
      if (site.count > 1) variances.push_back(site.variance);
    }
    return variances.empty() ? -1 : quantile_of(variances, probability);
  }

  /// The ratio of S² to the predicted noise, drawn toward 1 where replicates are few.
  double noise_factor() const {
    double squares = tuning::noise_prior_degrees;
    double degrees = tuning::noise_prior_degrees;
    for (const std::size_t i : known_) {
      if (!(beliefs_[i].noise > 0)) continue;
      squares += (sites_[i].count - 1) *
                 std::min(sites_[i].variance / beliefs_[i].noise, tuning::largest_noise_ratio);
      degrees += sites_[i].count - 1;
    }
    return squares / degrees;
  }

  HeldOut held_out(std::size_t i, double noise_factor) const {
    return {sites_[i].mean - beliefs_[i].mean, beliefs_[i].variance,
            noise_factor * beliefs_[i].noise / std::max(sites_[i].count, 1.0)};
  }

  /// The held-out errors at the sites that could match, and at least at the nearest third.
  std::vector<HeldOut> near(const Target& target, const TargetAdjustment& adjustment) const {
    std::vector<double> misses;
    for (const std::size_t i : known_) misses.push_back(std::abs(sites_[i].mean - target.value));
    std::vector<HeldOut> points;
    for (const std::size_t k : order_of(misses)) {
      const std::size_t i = known_[k];
      const double tolerance = square(target.sd) + adjustment.discrepancy + beliefs_[i].noise;
      if (points.size() < std::max(tuning::fewest_near, known_.size() / 3) ||
          implausibility(misses[k], tolerance) < tuning::near_the_target) {
        points.push_back(held_out(i, adjustment.noise_factor));
      }
    }
    return points;
  }

  /// Scales the noise to the replicates, and inflates the variance to cover the errors near the
  /// target. Returns false if that takes too large a factor and some error exceeds `tolerance`.
  bool calibrate(const Target& target, double tolerance, TargetAdjustment& adjustment) const {
    adjustment.noise_factor = noise_factor();
    const std::vector<HeldOut> points = near(target, adjustment);
    adjustment.variance_factor = covering_factor(points, 1, tuning::uncovered_share, 1);
    return adjustment.variance_factor <= tuning::widest_variance_factor ||
           std::ranges::all_of(
               points, [&](const HeldOut& point) { return square(point.error) < tolerance; });
  }

  /// The observed and predicted means at the `chosen` sites that have a value.
  HeldOutMeans means_at(std::span<const std::size_t> chosen, std::size_t target,
                        double noise_factor) const {
    HeldOutMeans means{target};
    for (const std::size_t i : chosen) {
      if (!std::ranges::binary_search(known_, i)) continue;
      const HeldOut point = held_out(i, noise_factor);
      means.observed.push_back(sites_[i].mean);
      means.predicted.push_back(beliefs_[i].mean);
      means.sd.push_back(std::sqrt(point.variance + point.noise));
    }
    return means;
  }

  double loss(double value, double tolerance) const {
    const auto stretched = [&](double y) {
      return std::asinh((y - value) / std::sqrt(tolerance + 1e-300));
    };
    constexpr double unknown = tuning::largest_point_loss;
    double sum = unknown * static_cast<double>(sites_.size() - known_.size());
    for (const std::size_t i : known_) {
      sum += std::min(unknown, square(stretched(sites_[i].mean) - stretched(beliefs_[i].mean)));
    }
    return sum / static_cast<double>(sites_.size());
  }

 private:
  const std::vector<Replicates>& sites_;
  std::vector<Belief> beliefs_;
  std::vector<std::size_t> known_;
};

std::string verdict(const TargetAdjustment& adjustment, std::size_t points, bool enough) {
  if (points == 0) return "it could not be emulated";
  if (!enough) return fmt::format("it has values at only {} points", points);
  if (adjustment.variance_factor < 1.1)
    return "its code uncertainty covers the errors near the target";
  return fmt::format("its sd {} inflated {:.2g} times to cover the errors near the target",
                     adjustment.used ? "was" : "would have to be",
                     std::sqrt(adjustment.variance_factor));
}

WaveDiagnostics diagnostics_of(const HeldOutMeans& means, const TargetAdjustment& adjustment) {
  WaveDiagnostics diagnostics{.points = means.observed.size(),
                              .sd_widened_by = std::sqrt(adjustment.variance_factor)};
  for (std::size_t i = 0; i < diagnostics.points; ++i) {
    // An emulator that is exact to rounding has made no error.
    const double error = std::abs(means.observed[i] - means.predicted[i]) /
                         (means.sd[i] + 1e-9 * std::abs(means.observed[i]) + 1e-100);
    const auto points = static_cast<double>(diagnostics.points);
    diagnostics.coverage += error <= shared_tuning::z_95 ? 1 / points : 0;
    diagnostics.standardised_rms += square(error) / points;
    diagnostics.largest_standardised_error =
        std::max(diagnostics.largest_standardised_error, error);
  }
  diagnostics.standardised_rms = std::sqrt(diagnostics.standardised_rms);
  return diagnostics;
}

/// Up to `most` of the first `count` indices, evenly spread.
std::vector<std::size_t> evenly(std::size_t count, std::size_t most) {
  std::vector<std::size_t> chosen(std::min(count, most));
  for (std::size_t k = 0; k < chosen.size(); ++k) chosen[k] = k * count / chosen.size();
  return chosen;
}

std::vector<std::array<double, 2>> box_around(const Matrix& points) {
  std::vector<std::array<double, 2>> box;
  for (std::size_t k = 0; k < points.columns(); ++k) {
    const auto [least, most] = std::ranges::minmax(points.column(k));
    box.push_back({least, most});
  }
  return box;
}

/// Estimates the correlations between targets, of the emulator's errors and of the runs' noise.
void estimate_correlations(const std::vector<TargetCheck>& checks, const ReplicateSummary& observed,
                           const Sites& sites, const Runs& runs, ImplausibilityTest& test) {
  Matrix errors(sites.size(), checks.size());
  Matrix scatter(runs.size(), checks.size());
  for (std::size_t j = 0; j < checks.size(); ++j) {
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const HeldOut point = checks[j].held_out(i, test.adjustments[j].noise_factor);
      if (observed.targets[j][i].count > 0)
        errors(i, j) = clipped_standardised(point.error, point.variance + point.noise);
      for (const std::size_t row : sites.runs[i]) {
        scatter(row, j) = clipped_standardised(runs.outputs(row, j) - observed.targets[j][i].mean,
                                               checks[j].belief(i).noise);
      }
    }
  }
  test.error_correlation = TargetCorrelation::of(errors, test.targets);
  const bool replicated = runs.size() >= sites.size() + tuning::replicates_for_correlation;
  test.noise_correlation =
      replicated ? TargetCorrelation::of(scatter, test.targets) : test.error_correlation;
}

}  // namespace

Validated validate(const Fit& fit, const Prediction& held_out, const Runs& runs,
                   const std::vector<Target>& targets, const MatchingSettings& settings,
                   std::size_t wave, const std::optional<Runs>& validation_runs) {
  const Sites sites(runs.inputs);
  const ReplicateSummary observed = ReplicateSummary::of(runs, targets.size());
  const Discrepancy discrepancy = strategy_of(settings).discrepancy_in(wave, settings.discrepancy);
  std::optional<ValidationSet> set;
  if (validation_runs) set.emplace(fit, *validation_runs);
  const std::vector<std::size_t> judged =
      set ? find_rows(set->points(), sites.points) : first_indices(sites.size());
  std::vector<std::size_t> kept_points = evenly(judged.size(), tuning::held_out_points_kept);
  for (std::size_t& point : kept_points) point = judged[point];
  const std::size_t fewest =
      std::max(tuning::fewest_values,
               std::min(sites.size(), sites.points.columns() + tuning::least_spare_points));

  Validated result{{fit, targets}};
  ImplausibilityTest& test = result.test;
  std::vector<TargetCheck> checks;
  for (std::size_t j = 0; j < targets.size(); ++j) {
    const TargetCheck& check = checks.emplace_back(fit.scale(j), held_out, j, observed.targets[j]);
    const double spread = observed.variance_of_means(j, true);
    const double tolerance = square(targets[j].sd) + std::max(0.0, check.sample_variance(0.5)) +
                             tuning::harmless_variance_share * spread;
    const bool enough = check.known().size() >= fewest;
    TargetAdjustment adjustment{
        .discrepancy = discrepancy.variance(targets[j], spread),
        .fixed_noise =
            settings.fixed_noise ? check.sample_variance(tuning::fixed_noise_quantile) : -1};
    // Series get no box: they lack values where runs ended early, which the failure map handles.
    if (enough && 2 * check.known().size() < sites.size() && targets[j].series.empty())
      adjustment.known_box = box_around(sites.points.select(check.known()));
    adjustment.used = (set || check.calibrate(targets[j], tolerance, adjustment)) && enough;
    const WaveDiagnostics diagnostics =
        diagnostics_of(check.means_at(judged, j, adjustment.noise_factor), adjustment);
    TargetVerdict own =
        set && enough ? set->judge(j, diagnostics)
                      : TargetVerdict{.used = adjustment.used,
                                      .reason = verdict(adjustment, check.known().size(), enough),
                                      .validation = diagnostics};
    own.discrepancy_sd = std::sqrt(adjustment.discrepancy);
    adjustment.used = own.used;
    test.adjustments.push_back(adjustment);
    result.loss += check.loss(targets[j].value, tolerance) / static_cast<double>(targets.size());
    result.verdicts.emplace_back(targets[j].name, std::move(own));
  }
  for (const std::size_t j : evenly(targets.size(), tuning::held_out_targets_kept))
    result.held_out.push_back(checks[j].means_at(kept_points, j, test.adjustments[j].noise_factor));

  test.error_correlation = test.noise_correlation = TargetCorrelation::none(targets.size());
  if (!set) estimate_correlations(checks, observed, sites, runs, test);
  const auto has_discrepancy = [](const TargetAdjustment& one) { return one.discrepancy > 0; };
  test.discrepancy_correlation = TargetCorrelation::along_series(
      targets, std::ranges::any_of(test.adjustments, has_discrepancy) ? discrepancy
                                                                      : Discrepancy{.span = 0});
  test.cutoffs = settings.cutoffs(wave);
  return result;
}

}  // namespace winnow::history_matching
