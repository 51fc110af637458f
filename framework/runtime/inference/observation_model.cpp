#include "runtime/inference/observation_model.hpp"

#include "input/text/series_time.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/likelihood.hpp"

namespace winnow {
namespace {

/// What is known of the standardised discrepancy, given a run and the observations so far.
struct FilteredDiscrepancy {
  double mean = 0, variance = 1;
  double log_likelihood = 0;  ///< of those observations

  void step(double correlation) {
    mean *= correlation;
    variance = 1 + square(correlation) * (variance - 1);
  }
};

FilteredDiscrepancy filter_along(std::span<const DiscrepancyStep> chain,
                                 const std::vector<Target>& targets, const Runs& runs,
                                 std::size_t run) {
  const std::span<const double> point = runs.inputs.row(run);
  FilteredDiscrepancy state;
  for (const auto& [j, sd, correlation] : chain) {
    const Target& target = targets[j];
    if (!std::isfinite(runs.outputs(run, j))) return {.log_likelihood = -HUGE_VAL};
    state.step(correlation);
    const double expected = runs.outputs(run, j) + sd * state.mean;
    const double variance = square(sd) * state.variance;
    state.log_likelihood += log_likelihood(target, expected, variance, point);
    if (sd == 0 || target.side != Target::both) continue;
    const double gain =
        state.variance * sd / (variance + target.variance(expected, point) + 1e-300);
    state.mean += gain * (target.value - expected);
    state.variance = std::max(0.0, state.variance * (1 - gain * sd));
  }
  return state;
}

/// An observation of `reality`, in the units of the target's value.
double observed_value(const Target& target, double reality, std::span<const double> point,
                      Random& random) {
  return observe(target, reality, point, random) / target.denominator();
}

}  // namespace

double ObservationModel::discrepancy_sd(const Target& target,
                                        std::span<const double> outputs) const {
  const double* fitted = fitted_sds.find(target.name);
  if (fitted != nullptr && !target.discrepancy_sd) return *fitted;
  if (!discrepancy.papers) return std::sqrt(discrepancy.variance(target));
  return std::sqrt(
      discrepancy.variance(target, variance_of(finite_values({outputs.begin(), outputs.end()}))));
}

std::vector<DiscrepancyStep> ObservationModel::discrepancy_chain(const std::vector<Target>& targets,
                                                                 const Runs& runs) const {
  std::vector<DiscrepancyStep> chain;
  std::vector<bool> linked(targets.size());
  const auto add = [&](std::size_t j, double correlation) {
    chain.push_back({j, discrepancy_sd(targets[j], runs.outputs.column(j)), correlation});
  };
  const TimesBySeries series = times_by_series(targets);
  for (const auto& [name, times] : series) {
    for (const auto& [time, j] : times) linked[j] = true;
  }
  for (std::size_t j = 0; j < targets.size(); ++j) {
    if (!linked[j]) add(j, 0);
  }
  for (const auto& [name, times] : series) {
    const double length = times.rbegin()->first - times.begin()->first;
    double before = -HUGE_VAL;
    for (const auto& [time, j] : times)
      add(j, discrepancy.correlation(time - std::exchange(before, time), length));
  }
  return chain;
}

bool ObservationModel::is_exact(const Target& target) const {
  return target.likelihood == ErrorModel::normal && target.side == Target::both && target.sd == 0 &&
         discrepancy_sd(target) == 0;
}

std::vector<double> ObservationModel::observations_about(const Target& target,
                                                         std::span<const double> outputs,
                                                         const Matrix& points,
                                                         Random& random) const {
  const double sd = discrepancy_sd(target, outputs);
  std::vector<double> seen;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (std::isfinite(outputs[i]))
      seen.push_back(observed_value(target, random.normal(outputs[i], sd), points.row(i), random));
  }
  return seen;
}

std::vector<double> ObservationModel::forecast(const Target& later, std::span<const double> outputs,
                                               const std::vector<Target>& fitted, const Runs& runs,
                                               Random& random) const {
  std::vector<DiscrepancyStep> past = discrepancy_chain(fitted, runs);
  std::erase_if(past, [&](const DiscrepancyStep& step) {
    return fitted[step.target].series != later.series;
  });
  const TimesBySeries series = times_by_series(fitted);
  const auto times = series.find(later.series);
  const auto timed = TimedName::parse(later.name);
  double correlation = 0;
  if (timed && times != series.end()) {
    const double last = times->second.rbegin()->first;
    correlation =
        discrepancy.correlation(timed->time.value - last, last - times->second.begin()->first);
  }
  const std::optional<double> share = discrepancy.share_for(later);
  const double fixed_sd = discrepancy_sd(later, outputs);
  std::vector<double> seen;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (!std::isfinite(outputs[i])) continue;
    FilteredDiscrepancy state = filter_along(past, fitted, runs, i);
    state.step(correlation);
    const double sd = share ? *share * std::abs(outputs[i]) : fixed_sd;
    const double reality =
        random.normal(outputs[i] + sd * state.mean, sd * std::sqrt(state.variance));
    seen.push_back(observed_value(later, reality, runs.inputs.row(i), random));
  }
  return seen;
}

Matrix ObservationModel::simulate(const std::vector<Target>& targets, const Runs& runs,
                                  Random& random) const {
  const std::vector<DiscrepancyStep> chain = discrepancy_chain(targets, runs);
  Matrix rows(runs.size() + 1, targets.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    double standardised = 0;
    for (const auto& [j, sd, correlation] : chain) {
      const Target& target = targets[j];
      standardised =
          correlation * standardised + std::sqrt(1 - square(correlation)) * random.normal();
      const double seen =
          observe(target, runs.outputs(i, j) + standardised * sd, runs.inputs.row(i), random);
      rows(i, j) = target.side == Target::both                     ? seen
                   : target.miss(seen / target.denominator()) == 0 ? 1
                                                                   : 0;
    }
  }
  for (std::size_t j = 0; j < targets.size(); ++j) {
    const Target& target = targets[j];
    rows(runs.size(), j) = target.side != Target::both ? 1 : target.observed();
  }
  return rows;
}

std::vector<double> ObservationModel::log_likelihoods(const std::vector<Target>& targets,
                                                      const Runs& runs) const {
  const std::vector<DiscrepancyStep> chain = discrepancy_chain(targets, runs);
  std::vector<double> logs(runs.size());
  for (std::size_t i = 0; i < logs.size(); ++i)
    logs[i] = filter_along(chain, targets, runs, i).log_likelihood;
  return logs;
}

}  // namespace winnow
