#include "varying_noise.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow::gp {
namespace {

/// The two fits usually settle sooner than this.
constexpr int most_passes = 8;
/// The gain in log evidence that a first look must show. The finished fit needs a gain of 3.
constexpr double least_first_gain = 1;
/// Keeps the variance of log S² finite at a site that has almost no degrees of freedom.
constexpr double least_degrees = 0.1;
/// The chance of a step up or down that a few equal replicates cannot rule out.
constexpr double unseen_step_chance = 0.05;
/// Keeps the log of a variance finite where runs agree exactly, as a share of the pooled variance.
constexpr double least_variance_share = 1e-5;

/// Noise with heavy tails makes S² vary more than a normal's would, by this factor at most. Beyond
/// it a few wild runs are to blame, and where they lie is worth learning.
constexpr double largest_dispersion = 3;

struct Scatter {
  double variance;  ///< S²
  double degrees;
};

double pooled_variance(const std::vector<Scatter>& scatter) {
  double squares = 0;
  double degrees = 0;
  for (const Scatter& site : scatter) {
    squares += site.degrees * site.variance;
    degrees += site.degrees;
  }
  return std::max(squares / degrees, 1e-14);
}

std::vector<Scatter> scatter_about(const FittedProcess& mean, const Sample& sample) {
  const Estimates& left_out = mean.leave_one_out();
  std::vector<Scatter> scatter;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const Replicates& site = sample.runs[i];
    const double noise = std::exp(mean.hyper().log_noise) * mean.data().noise[i];
    const double unexplained = noise / (noise + left_out.variance[i]);  // 1 − leverage
    const double residual = unexplained * (site.mean - left_out.mean[i]);
    const double degrees = std::max(site.count - 1 + unexplained, 1e-9);
    scatter.push_back(
        {((site.count - 1) * site.variance + site.count * square(residual)) / degrees, degrees});
  }
  // Counts that happen to agree would otherwise seem exact, and draw the mean to themselves.
  const double pooled = pooled_variance(scatter);
  for (std::size_t i = 0; i < scatter.size(); ++i)
    scatter[i].variance = std::max(
        scatter[i].variance, std::min(unseen_step_chance * sample.squared_steps[i], pooled / 2));
  return scatter;
}

Observations corrected_logs(const Matrix& points, const std::vector<Scatter>& scatter) {
  const double floor = 1e-4 * pooled_variance(scatter);
  Observations logs{points, {}, {}};
  for (const Scatter& site : scatter) {
    const double degrees = std::max(site.degrees, least_degrees);
    logs.mean.push_back(std::log(site.variance + floor) -
                        log_variance_bias(std::max(degrees, 1.0)));
    logs.noise.push_back(log_variance_variance(degrees));
  }
  return logs;
}

/// Pearson's estimate of the dispersion about the pooled variance. Without it, heavy tails would be
/// mistaken for changes of variance.
double pooled_dispersion(const std::vector<Scatter>& scatter) {
  const double pooled = pooled_variance(scatter);
  double sum = 0;
  for (const Scatter& site : scatter) sum += site.degrees / 2 * square(site.variance / pooled - 1);
  return std::clamp(sum / static_cast<double>(scatter.size()), 1.0, largest_dispersion);
}

/// Divides each site's variance by its leave-one-out prediction.
std::vector<Scatter> relative_to(const FittedProcess& log_variance, std::vector<Scatter> scatter) {
  for (std::size_t i = 0; i < scatter.size(); ++i)
    scatter[i].variance *= std::exp(-log_variance.leave_one_out().mean[i]);
  return scatter;
}

Observations scoring_step(const Matrix& points, const std::vector<Scatter>& scatter,
                          const std::vector<double>& current, double dispersion) {
  const double floor = least_variance_share * pooled_variance(scatter);
  Observations logs{points, {}, {}};
  for (std::size_t i = 0; i < scatter.size(); ++i) {
    // A ratio beyond what chance allows is followed on the log scale, so that it cannot overshoot.
    const double ratio = (scatter[i].variance + floor) / current[i];
    const double bound = 1 + 3 * std::sqrt(2 / scatter[i].degrees) + 3 / scatter[i].degrees;
    const double step = ratio <= bound ? ratio - 1 : bound - 1 + std::log(ratio / bound);
    logs.mean.push_back(std::log(current[i]) + step);
    logs.noise.push_back(2 * dispersion / std::max(scatter[i].degrees, 1e-3));
  }
  return logs;
}

/// How much likelier the scatter is under left-out predictions of its variance than under one
/// value.
double gain_over_constant(const FittedProcess& log_variance, const std::vector<Scatter>& scatter) {
  const Estimates& left_out = log_variance.leave_one_out();
  const double change =
      std::log(pooled_variance(scatter) / pooled_variance(relative_to(log_variance, scatter)));
  double gain = 0;
  for (std::size_t i = 0; i < scatter.size(); ++i) {
    gain += scatter[i].degrees / 2 * (change - left_out.mean[i]);
  }
  return gain;
}

FittedProcess first_fit_of(const Observations& logs, std::size_t support, const Host& host,
                           std::size_t most_whole = Likelihood::usually_whole) {
  // A variance is known too roughly to need many support points.
  constexpr std::size_t enough = 500;
  const ProcessSettings plain{.kernel = Kernel::matern52,
                              .trend_degree = 0,
                              .warp = false,
                              .support = support > 0 || logs.size() > 3 * enough
                                             ? std::min(support > 0 ? support : enough, enough)
                                             : 0};
  const Observations pilot = logs.select(pilot_rows(logs.size()));
  Selection selection(pilot, {.nugget = true}, plain, host, most_whole);
  Reasons ignored;
  Candidate best = selection.improve(selection.first_fit(), ignored);
  if (pilot.size() < logs.size())
    best = Selection(logs, {.nugget = true}, plain, host).extend(best.hyper, ignored);
  return {logs, best.hyper};
}

/// Whether a first look finds the noise constant. It fits in blocks, at a fifth of the cost.
bool shows_no_change(const Matrix& points, const std::vector<Scatter>& scatter, std::size_t support,
                     const Host& host) {
  constexpr std::size_t most_whole = 300, most_points = 600;
  if (scatter.size() <= most_whole || scatter.size() > most_points) return false;
  const std::vector<double> level(scatter.size(), pooled_variance(scatter));
  const Observations steps = scoring_step(points, scatter, level, pooled_dispersion(scatter));
  return gain_over_constant(first_fit_of(steps, support, host, most_whole), scatter) <
         least_first_gain;
}

/// The noise is usually far smoother than the mean, so a few support points give the same, at a
/// fraction of the cost of each prediction.
FittedProcess on_few_points(const FittedProcess& logs) {
  constexpr double unnoticed = 0.02;  // in the log of a variance
  const Matrix& sites = logs.data().points;
  const Matrix tried = sites.select(pilot_rows(sites.rows()));
  const Estimates whole = logs.predict(tried, true);
  Hyperparameters hyper = logs.hyper();
  for (hyper.support = 12; 3 * hyper.support <= logs.anchors(); hyper.support *= 2) {
    FittedProcess few(logs.data(), hyper);
    const Estimates own = few.predict(tried, true);
    const auto agrees = [&](std::size_t i) {
      return std::abs(own.mean[i] + own.variance[i] - whole.mean[i] - whole.variance[i]) <
             unnoticed;
    };
    if (std::ranges::all_of(first_indices(tried.rows()), agrees)) return few;
  }
  return logs;
}

/// How much more log S² varies between samples at one site than a normal's would. Unlike Pearson's
/// estimate, it does not take a poor fit of the variance for heavy tails, and so needs no cap.
double dispersion_within_sites(const Sample& sample) {
  std::vector<double> ratios;
  for (std::size_t i = 0; i < sample.log_variance_errors.size(); ++i) {
    if (std::isfinite(sample.log_variance_errors[i]))
      ratios.push_back(sample.log_variance_errors[i] /
                       log_variance_variance(sample.runs[i].count - 1));
  }
  return ratios.empty() ? HUGE_VAL : std::max(mean_of(ratios), 1.0);
}

/// Weighs each site's own variance, by its degrees of freedom, against what the others predict.
SiteNoises noises_at_sites(const FittedProcess& logs, const Sample& sample,
                           const std::vector<Scatter>& scatter) {
  const double nugget = std::exp(logs.hyper().log_variance + logs.hyper().log_nugget);
  const double dispersion = dispersion_within_sites(sample);
  const double floor = least_variance_share * pooled_variance(scatter);
  const Estimates& others = logs.leave_one_out();
  SiteNoises noises;
  for (std::size_t i = 0; i < scatter.size(); ++i) {
    if (sample.runs[i].count < least_telling_runs) continue;
    const double own_variance = dispersion * log_variance_variance(scatter[i].degrees);
    // Heavy tails alone give the process a nugget, but not one above the sampling variance.
    if (nugget <= own_variance) continue;
    const double own =
        std::log(scatter[i].variance + floor) - log_variance_bias(scatter[i].degrees);
    const double weight = others.variance[i] / (others.variance[i] + own_variance);
    // The second term makes this the mean of the lognormal, and not its median.
    const double noise =
        std::exp(std::lerp(others.mean[i], own, weight) + weight * own_variance / 2);
    noises[i] = {noise, noise / sample.runs[i].count};
  }
  return noises;
}

}  // namespace

std::vector<double> noise_shape(const FittedProcess& log_variance, const Matrix& points,
                                bool expected) {
  constexpr std::size_t batch = 1024;
  std::vector<double> shape;
  for (std::size_t first = 0; first < points.rows(); first += batch) {
    const Estimates logs =
        log_variance.predict(points.slice(first, std::min(batch, points.rows() - first)), expected);
    for (std::size_t i = 0; i < logs.mean.size(); ++i) {
      // Half of this is the lognormal's. The other half is because the fit is the mode of a
      // posterior that is skewed upward, as the logarithm of an inverse gamma is.
      const double allowance = expected ? std::min(logs.variance[i], 1.0) : 0;
      shape.push_back(std::exp(std::clamp(logs.mean[i] + allowance, -32.0, 10.0)));
    }
  }
  return shape;
}

std::optional<CoupledFit> fit_varying_noise(const Sample& sample, const FittedProcess& constant,
                                            Freedom freedom, bool forced, const Host& host) {
  FittedProcess mean = constant;
  std::vector<Scatter> scatter = scatter_about(mean, sample);
  if (!forced && shows_no_change(sample.points, scatter, mean.hyper().support, host))
    return std::nullopt;

  FittedProcess logs =
      first_fit_of(corrected_logs(sample.points, scatter), mean.hyper().support, host);
  if (!forced && gain_over_constant(logs, scatter) < -2) return std::nullopt;

  const double dispersion =
      std::min(pooled_dispersion(scatter), pooled_dispersion(relative_to(logs, scatter)));
  std::vector<double> shape = noise_shape(logs, sample.points);
  Hyperparameters hyper = mean.hyper();
  hyper.log_noise = 0;
  for (int pass = 1; pass < (sample.size() > 2000 ? 4 : most_passes); ++pass) {
    const Observations means = sample.observations(shape);
    if (pass == 2) Likelihood(means, {.nugget = freedom.nugget}).optimise(hyper, 25, host);
    scatter = scatter_about(FittedProcess(means, hyper), sample);

    const Observations next = scoring_step(sample.points, scatter, shape, dispersion);
    Hyperparameters logs_hyper = logs.hyper();
    if (pass % 2 == 0) Likelihood(next, {.nugget = true}).optimise(logs_hyper, 20, host);
    logs = FittedProcess(next, logs_hyper);

    const std::vector<double> before = std::exchange(shape, noise_shape(logs, sample.points));
    double change = 0;
    for (std::size_t i = 0; i < shape.size(); ++i) change += square(std::log(shape[i] / before[i]));
    if (pass >= 2 && change < 0.003 * static_cast<double>(shape.size())) break;
  }
  const Observations means = sample.observations(shape);
  Likelihood(means, freedom).optimise(hyper, 40, host);
  mean = FittedProcess(means, hyper);
  scatter = scatter_about(mean, sample);
  const double gain = gain_over_constant(logs, scatter) / dispersion;
  return CoupledFit{std::move(mean), on_few_points(logs), gain,
                    noises_at_sites(logs, sample, scatter)};
}

}  // namespace winnow::gp
