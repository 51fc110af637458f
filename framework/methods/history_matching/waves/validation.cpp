#include "methods/history_matching/waves/validation.hpp"

#include <fmt/format.h>

#include <algorithm>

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

  /// Those that could be matches, and at least the nearest third.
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

  /// At those of `chosen` that have a value.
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

void correlate_targets(const Matrix& errors, const Matrix& scatter,
                       const MatchingSettings& settings, bool validation_set,
                       ImplausibilityTest& test) {
  test.error_correlation = validation_set ? TargetCorrelation::none(test.targets.size())
                                          : TargetCorrelation::of(errors, test.targets);
  const bool replicated =
      !validation_set && scatter.rows() >= errors.rows() + tuning::replicates_for_correlation;
  test.noise_correlation =
      replicated ? TargetCorrelation::of(scatter, test.targets) : test.error_correlation;
  const auto has_discrepancy = [](const TargetAdjustment& one) { return one.discrepancy > 0; };
  test.discrepancy_correlation = TargetCorrelation::along_series(
      test.targets,
      std::ranges::any_of(test.adjustments, has_discrepancy) ? settings.discrepancy_span : 0);
}

}  // namespace

Validated validate(const Fit& fit, const Prediction& held_out, const Runs& runs,
                   const std::vector<Target>& targets, const MatchingSettings& settings,
                   std::size_t wave, const ValidationSet* validation_set) {
  const Sites sites(runs.inputs);
  const ReplicateSummary observed = ReplicateSummary::of(runs, targets.size());
  Validated result{{fit, targets}};
  const std::vector<std::size_t> judged =
      validation_set != nullptr ? find_rows(Sites(validation_set->runs.inputs).points, sites.points)
                                : first_indices(sites.size());
  std::vector<std::size_t> kept_points = evenly(judged.size(), tuning::held_out_points_kept);
  for (std::size_t& point : kept_points) point = judged[point];
  const std::vector<std::size_t> kept_targets =
      evenly(targets.size(), tuning::held_out_targets_kept);
  Matrix errors(sites.size(), targets.size());
  Matrix scatter(runs.size(), targets.size());
  for (std::size_t j = 0; j < targets.size(); ++j) {
    const TargetCheck check(fit.scale(j), held_out, j, observed.targets[j]);
    const double spread = observed.variance_of_means(j, true);
    TargetAdjustment adjustment{
        .discrepancy =
            settings.discrepancy.variance(targets[j], spread, settings.caps_discrepancy(wave)),
        .noise_factor = validation_set != nullptr ? 1 : check.noise_factor(),
        .fixed_noise =
            settings.fixed_noise ? check.sample_variance(tuning::fixed_noise_quantile) : -1};
    const std::vector<HeldOut> near = check.near(targets[j], adjustment);
    if (validation_set == nullptr)
      adjustment.variance_factor = covering_factor(near, 1, tuning::uncovered_share, 1);
    // A widened variance that is still tiny beside the tolerance does no harm.
    const double tolerance = square(targets[j].sd) + std::max(0.0, check.sample_variance(0.5)) +
                             tuning::harmless_variance_share * spread;
    const bool accurate = std::ranges::all_of(
        near, [&](const HeldOut& point) { return square(point.error) < tolerance; });
    const std::size_t fewest =
        std::max(tuning::fewest_values,
                 std::min(sites.size(), sites.points.columns() + tuning::least_spare_points));
    const bool enough = check.known().size() >= fewest;
    // A run that has ended lacks a time for a reason that the map of failures deals with.
    if (enough && 2 * check.known().size() < sites.size() && targets[j].series.empty()) {
      const Matrix known = sites.points.select(check.known());
      auto& box = adjustment.known_box.emplace();
      for (std::size_t k = 0; k < known.columns(); ++k)
        box.push_back({quantile_of(known.column(k), 0), quantile_of(known.column(k), 1)});
    }
    adjustment.used =
        enough && (adjustment.variance_factor <= tuning::widest_variance_factor || accurate);
    const WaveDiagnostics diagnostics =
        diagnostics_of(check.means_at(judged, j, adjustment.noise_factor), adjustment);
    TargetVerdict own =
        validation_set != nullptr && enough
            ? validation_set->judge(fit, j, diagnostics)
            : TargetVerdict{.used = adjustment.used,
                            .reason = verdict(adjustment, check.known().size(), enough),
                            .validation = diagnostics};
    own.discrepancy_sd = std::sqrt(adjustment.discrepancy);
    adjustment.used = own.used;
    if (std::ranges::binary_search(kept_targets, j))
      result.held_out.push_back(check.means_at(kept_points, j, adjustment.noise_factor));
    result.test.adjustments.push_back(adjustment);
    result.loss += check.loss(targets[j].value, tolerance) / static_cast<double>(targets.size());
    result.verdicts.emplace_back(targets[j].name, std::move(own));

    for (std::size_t i = 0; i < sites.size(); ++i) {
      const HeldOut point = check.held_out(i, adjustment.noise_factor);
      if (observed.targets[j][i].count > 0)
        errors(i, j) = clipped_standardised(point.error, point.variance + point.noise);
      for (const std::size_t row : sites.runs[i]) {
        scatter(row, j) = clipped_standardised(runs.outputs(row, j) - observed.targets[j][i].mean,
                                               check.belief(i).noise);
      }
    }
  }
  correlate_targets(errors, scatter, settings, validation_set != nullptr, result.test);
  result.test.misses_together = true;
  result.test.cutoffs = settings.cutoffs(wave);
  return result;
}

}  // namespace winnow::history_matching
