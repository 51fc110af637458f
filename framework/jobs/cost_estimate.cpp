#include "jobs/cost_estimate.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/clock.hpp"
#include "methods/shared/quantities.hpp"
#include "numerics/sampling/sobol.hpp"
#include "runtime/host/emulator.hpp"
#include "runtime/study/defaults.hpp"

namespace winnow::jobs {
namespace {

/// The size of the batch that is timed. If one run takes over `slow_seconds`, only two are timed.
constexpr std::size_t timed_batch = 20;
constexpr double slow_seconds = 10;
/// A shorter start, in seconds, is not worth telling.
constexpr double noticeable_start = 0.01;

// Set by trial on the bundled studies.
constexpr std::size_t timed_points = 100;
/// Fitting time grows about as this power of the number of points, up to `most_fitted_points`.
constexpr double fit_time_power = 2, most_fitted_points = 700;
constexpr double fits_per_series = 6;
/// The time allowed for the sampling, validation and drawing that go with each fit.
constexpr double seconds_per_step = 0.3;

double fitting_seconds(const Experiment& experiment, const Method& method) {
  const Problem& problem = experiment.problem();
  if (method.fits() == 0) return 0;
  Random random(1);
  Training training{
      {sobol_points(timed_points, problem.space.dimension(), random), Matrix(timed_points, 1)}};
  for (std::size_t i = 0; i < timed_points; ++i) {
    double sum = 0;
    for (const double x : training.runs.inputs.row(i)) sum += x;
    training.runs.outputs(i, 0) = 2 + std::sin(2 * sum) + 0.05 * random.normal();
  }
  const auto start = std::chrono::steady_clock::now();
  Fit::train(experiment.instantiate(WINNOW_KIND_EMULATOR,
                                    experiment.options({}, "emulator", defaults::emulator)),
             training);
  const double one = seconds_since(start);

  double outputs = 0;
  for (const ToldQuantity& quantity : quantities_of(problem))
    outputs += quantity.is_series() ? fits_per_series : 1;
  // Half of the runs are replicates, and the average fit has half of the points.
  const std::size_t own = experiment.simulator() != nullptr ? method.most_runs() / 4 : 0;
  const double points =
      std::min(static_cast<double>(own + experiment.data().size()), most_fitted_points);
  const double lanes =
      std::clamp(outputs, 1.0, static_cast<double>(experiment.workers().threads()));
  return static_cast<double>(method.fits()) *
         (seconds_per_step +
          one * std::pow(points / timed_points, fit_time_power) * outputs / lanes);
}

}  // namespace

CostEstimate estimate_cost(const Experiment& experiment, const Method& method, const Stage& trial,
                           bool quick) {
  CostEstimate cost{.runs = method.most_runs(), .fitting = fitting_seconds(experiment, method)};
  const Simulator* simulator = experiment.simulator();
  if (simulator == nullptr) return cost;
  const auto runs = static_cast<double>(cost.runs);
  const auto lanes = static_cast<double>(simulator->lanes());
  const double first = cost.run_seconds = trial.runs[0].seconds;
  cost.simulating = first * runs / lanes;
  if (quick) return cost;

  const auto seconds_for = [&](std::size_t count) {
    Batch several;
    while (several.size() < count) {
      several.inputs.add_row(trial.inputs.row(0));
      several.seeds.push_back(count == 1 ? trial.runs[0].seed : several.size() + 1);
    }
    return simulator->call(several).seconds;
  };
  // The trial's own seed gives the same run, so what it saves now was the start of a worker.
  const double one = cost.run_seconds = std::min(first, seconds_for(1));
  const double once = first - one;
  double each_call = 0;
  const double batch = simulator->instance().trait(WINNOW_TRAIT_BATCH, 1);
  if (batch >= 2) {
    const std::size_t count =
        std::min(one < slow_seconds ? timed_batch : 2, static_cast<std::size_t>(batch));
    cost.run_seconds =
        std::clamp((seconds_for(count) - one) / static_cast<double>(count - 1), 0.0, one);
    each_call = one - cost.run_seconds;
  }
  if (batch >= 2 || once > std::max(one, noticeable_start)) cost.start_seconds = once + each_call;
  // Each stage makes at least one call on each lane.
  const double calls = runs / batch / lanes + static_cast<double>(method.fits());
  cost.simulating = once + cost.run_seconds * runs / lanes + calls * each_call;
  return cost;
}

}  // namespace winnow::jobs
