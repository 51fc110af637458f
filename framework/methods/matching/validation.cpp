#include "methods/matching/validation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "numerics/calibration.hpp"
#include "numerics/moments.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {
namespace {

constexpr double widest_factor = 400;
constexpr std::size_t fewest_near = 20;

/// Correlations of zero-mean columns, shrunk toward none as far as the rows are few.
Matrix correlation_of(const Matrix& rows, std::size_t columns) {
  Matrix sums(columns, columns);
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    for (std::size_t a = 0; a < columns; ++a) {
      for (std::size_t b = 0; b < columns; ++b) sums(a, b) += rows(i, a) * rows(i, b);
    }
  }
  const double trust =
      static_cast<double>(rows.rows()) / static_cast<double>(rows.rows() + columns + 1);
  Matrix result(columns, columns);
  for (std::size_t a = 0; a < columns; ++a) {
    for (std::size_t b = 0; b < columns; ++b) {
      result(a, b) = a == b ? 1 : trust * sums(a, b) / std::sqrt(sums(a, a) * sums(b, b) + 1e-300);
    }
  }
  return result;
}

double tamed(double error, double variance) {
  const double standardised = error / std::sqrt(variance + 1e-300);
  return std::isfinite(standardised) ? std::clamp(standardised, -4.0, 4.0) : 0;
}

/// One target's held-out predictions beside its runs.
class TargetCheck {
 public:
  TargetCheck(const Scale& scale, const Prediction& held_out, std::size_t column,
              const std::vector<Replicates>& sites)
      : sites_(sites) {
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const Belief belief =
          belief_toward(scale, held_out.mean(i, column), held_out.variance(i, column),
                        held_out.noise(i, column), sites[i].mean);
      beliefs_.push_back(belief);
      if (sites[i].count > 0 && std::isfinite(belief.mean + belief.variance + belief.noise)) {
        known_.push_back(i);
      }
    }
  }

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
    constexpr double prior_degrees = 40;
    double squares = prior_degrees;
    double degrees = prior_degrees;
    for (const std::size_t i : known_) {
      if (!(beliefs_[i].noise > 0)) continue;
      squares += (sites_[i].count - 1) * std::min(sites_[i].variance / beliefs_[i].noise, 15.0);
      degrees += sites_[i].count - 1;
    }
    return squares / degrees;
  }

  HeldOut held_out(std::size_t i, double noise_factor) const {
    return {sites_[i].mean - beliefs_[i].mean, beliefs_[i].variance,
            noise_factor * beliefs_[i].noise / std::max(sites_[i].count, 1.0)};
  }

  /// Those that could be matches, and at least the nearest third.
  std::vector<HeldOut> near(const Target& target, const TargetTerms& terms) const {
    std::vector<double> misses;
    for (const std::size_t i : known_) misses.push_back(std::abs(sites_[i].mean - target.value));
    std::vector<HeldOut> points;
    for (const std::size_t k : order_of(misses)) {
      const std::size_t i = known_[k];
      const double tolerance = square(target.sd) + terms.discrepancy + beliefs_[i].noise;
      if (points.size() < std::max(fewest_near, known_.size() / 3) ||
          implausibility(misses[k], tolerance) < 5) {
        points.push_back(held_out(i, terms.noise_factor));
      }
    }
    return points;
  }

  double loss(double value, double tolerance) const {
    const auto stretched = [&](double y) {
      return std::asinh((y - value) / std::sqrt(tolerance + 1e-300));
    };
    constexpr double unknown = 25;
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

std::string verdict(const TargetTerms& terms, std::size_t points) {
  if (points == 0) return "it could not be emulated";
  if (terms.variance_factor < 1.1) return "its variance covers the errors near the target";
  return fmt::format("its sd {} widened {:.2g} times to cover the errors near the target",
                     terms.used ? "was" : "would have to be", std::sqrt(terms.variance_factor));
}

}  // namespace

Validated validate(const Fit& fit, const Prediction& held_out, const Runs& runs,
                   const std::vector<Target>& targets, const Settings& settings, std::size_t wave) {
  const Sites sites(runs.inputs);
  const Observed observed = Observed::of(runs, targets.size());
  Validated result{{fit, targets}};
  Matrix errors(sites.size(), targets.size());
  Matrix scatter(runs.size(), targets.size());
  for (std::size_t j = 0; j < targets.size(); ++j) {
    const TargetCheck check(fit.scale(j), held_out, j, observed.targets[j]);
    const double spread = observed.variance_of_means(j, true);
    TargetTerms terms{.discrepancy = settings.discrepancy.variance(targets[j], spread,
                                                                   settings.overrule || wave >= 3),
                      .noise_factor = check.noise_factor(),
                      .fixed_noise = settings.fixed_noise ? check.sample_variance(0.9) : -1};
    const std::vector<HeldOut> near = check.near(targets[j], terms);
    terms.variance_factor = covering_factor(near, 1, 0.01, 1);
    // A widened variance that is still tiny beside the tolerance does no harm.
    const double tolerance =
        square(targets[j].sd) + std::max(0.0, check.sample_variance(0.5)) + 1e-4 * spread;
    const bool accurate = std::ranges::all_of(
        near, [&](const HeldOut& point) { return square(point.error) < tolerance; });
    terms.used = !near.empty() && (terms.variance_factor <= widest_factor || accurate);
    result.test.terms.push_back(terms);
    result.loss += check.loss(targets[j].value, tolerance) / static_cast<double>(targets.size());
    result.facts[targets[j].name] = {{"used", terms.used},
                                     {"reason", verdict(terms, near.size())},
                                     {"discrepancy_sd", std::sqrt(terms.discrepancy)}};

    for (std::size_t i = 0; i < sites.size(); ++i) {
      const HeldOut point = check.held_out(i, terms.noise_factor);
      if (observed.targets[j][i].count > 0)
        errors(i, j) = tamed(point.error, point.variance + point.noise);
      for (const std::size_t row : sites.runs[i]) {
        scatter(row, j) =
            tamed(runs.outputs(row, j) - observed.targets[j][i].mean, check.belief(i).noise);
      }
    }
  }
  result.test.error_correlation = correlation_of(errors, targets.size());
  result.test.noise_correlation = correlation_of(scatter, targets.size());
  result.test.cutoffs = settings.cutoffs(wave);
  return result;
}

}  // namespace winnow::matching
