#include "methods/posterior/emulated/best_fit_agreement.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/likelihood.hpp"

namespace winnow::posterior {
namespace {

struct DevianceMoments {
  double mean = 1, variance = 2;
};

/// A small count's deviance is not a χ², so its moments are simulated.
DevianceMoments deviance_moments(Target target, double output, std::span<const double> point,
                                 Random& random) {
  constexpr std::size_t draws = 300;
  constexpr double large_count = 30;
  const double trials = target.denominator();
  const double count = target.trials() > 0 ? trials * std::min(output, 1 - output) : output;
  const bool nears_normal =
      target.likelihood == ErrorModel::poisson || target.likelihood == ErrorModel::binomial;
  if (target.likelihood == ErrorModel::normal || target.likelihood == ErrorModel::log_normal ||
      target.side != Target::both || (count > large_count && nears_normal))
    return {};
  const double expected = target.likelihood == ErrorModel::student ? output : std::max(output, 0.0);
  std::vector<double> deviances(draws);
  for (double& deviance : deviances) {
    target.value = observe(target, expected, point, random) / trials;
    deviance = 2 * (log_likelihood(target, target.value, 0, point) -
                    log_likelihood(target, output, 0, point));
  }
  // Noise and discrepancy would bring them nearer to a χ²'s, so neither is taken as smaller.
  return {std::max(1.0, mean_of(deviances)), std::max(2.0, variance_of(deviances))};
}

}  // namespace

FitAgreement best_fit_agreement(const EmulatedLikelihood& likelihood, const Matrix& best,
                                double mean_deviance, Random& random) {
  const std::vector<Target>& targets = likelihood.stated().targets();
  const Misfits misfits = likelihood.at(best);
  const std::span<const double> residuals = misfits.residuals.row(0).first(targets.size());
  const Matrix outputs = likelihood.outputs_with_scores(likelihood.chart().cube().scores(best));
  const Matrix point = likelihood.chart().cube().unit_points(best);
  DevianceMoments total{0, 0};
  double worst = 0;
  for (std::size_t j = 0; j < targets.size(); ++j) {
    worst = std::max(worst, std::abs(residuals[j]));
    if (targets[j].side != Target::both && residuals[j] < 1) continue;
    const DevianceMoments own = deviance_moments(targets[j], outputs(0, j), point.row(0), random);
    total = {total.mean + own.mean, total.variance + own.variance};
  }
  // Each direction that the data constrain takes up one degree (Spiegelhalter et al. 2002). An
  // estimated error takes up the slack instead, so that the deviance stays as large as its mean.
  const double fitted = likelihood.stated().needs_points()
                            ? 0
                            : std::clamp(mean_deviance - misfits.deviance(0), 0.0,
                                         static_cast<double>(best.columns()));
  const double mean = std::max(total.mean - fitted, 1.0);
  const double scale = std::max(total.variance - 2 * fitted, 2 * mean) / (2 * mean);
  const double chance = tuning::disagreeing_chance;
  const double single_limit = -normal_quantile(chance / 4 / static_cast<double>(targets.size()));
  if (misfits.deviance(0) <= scale * chi_squared_quantile(mean / scale, 1 - chance) &&
      worst <= single_limit)
    return {};
  return blame(targets, residuals);
}

}  // namespace winnow::posterior
