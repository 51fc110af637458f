#include "methods/history_matching/waves/emulator_selection.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/history_matching/strategies/strategy.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/emulator_choice.hpp"
#include "runtime/emulation/held_out.hpp"

namespace winnow::history_matching {
namespace {

bool takes_weights(const Contender& contender) {
  return contender.emulator->trait(WINNOW_TRAIT_WEIGHTS) != 0;
}

std::size_t capacity_of(const PluginInstance& emulator) {
  return static_cast<std::size_t>(
      std::clamp(emulator.trait(WINNOW_TRAIT_MOST_POINTS, 1e9), 4.0, 1e9));
}

/// The region's own sites, then those just outside it, which hold its edges in place.
std::vector<std::size_t> local_sites(const TrainingSet& training_set, std::size_t capacity) {
  std::vector<std::size_t> chosen = training_set.focus;
  chosen.resize(std::min(chosen.size(), capacity + capacity / 2));
  const std::vector<std::size_t> nearest = order_of(training_set.distances);
  for (std::size_t k = training_set.focus.size(); k < nearest.size() && chosen.size() < capacity;
       ++k) {
    if (training_set.distances[nearest[k]] <= tuning::near_the_region) chosen.push_back(nearest[k]);
  }
  std::ranges::sort(chosen);
  return chosen;
}

/// An emulator that fits each output apart, at a cost that grows with the square of the points,
/// takes minutes a wave on a large problem. With noisy runs it is then no better than its rival.
bool too_slow(const TrainingSet& training_set, std::size_t outputs, std::size_t sites) {
  const Runs& runs = training_set.training.runs;
  const bool noisy =
      !training_set.training.deterministic && runs.size() > training_set.sites.size();
  return noisy && runs.inputs.columns() * outputs * sites * sites > tuning::most_fitting_work;
}

std::vector<Contender> candidates_for(std::span<const PluginInstance> emulators,
                                      const TrainingSet& training_set, std::size_t outputs,
                                      bool learns_from_all_runs) {
  const std::size_t all = training_set.sites.size();
  std::vector<Contender> candidates = contenders_among(emulators, all);
  for (Contender& candidate : candidates) {
    const std::size_t capacity = capacity_of(*candidate.emulator);
    if (!takes_weights(candidate) && (!learns_from_all_runs || all > capacity))
      candidate.sites = local_sites(training_set, capacity);
  }
  if (std::ranges::any_of(candidates, takes_weights)) {
    std::erase_if(candidates, [&](const Contender& candidate) {
      return !takes_weights(candidate) && too_slow(training_set, outputs, candidate.sites.size());
    });
  }
  return candidates;
}

/// Takes the newest sites of the region from the candidates, and gives their runs. One that fits
/// locally is then left with the region's other sites, as in the papers.
std::optional<Runs> hold_out(std::size_t points, const TrainingSet& training_set,
                             std::vector<Contender>& candidates) {
  const std::vector<std::size_t>& focus = training_set.focus;
  const std::span held = std::span(focus).first(
      std::min(points, static_cast<std::size_t>(tuning::largest_validation_share *
                                                static_cast<double>(focus.size()))));
  if (held.empty()) return std::nullopt;
  for (Contender& candidate : candidates) {
    const bool weighs = takes_weights(candidate);
    std::erase_if(candidate.sites, [&](std::size_t site) {
      return std::ranges::binary_search(held, site, std::greater()) ||
             (!weighs && !std::ranges::binary_search(focus, site, std::greater()));
    });
  }
  return training_at(training_set.training, training_set.sites, held).runs;
}

/// With no noise, a run's own distance from the data tells how closely it must be followed.
std::vector<double> weights_by_misfit(const Runs& runs, const std::vector<Target>& targets) {
  std::vector<double> misfits(runs.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    for (std::size_t j = 0; j < targets.size(); ++j) {
      const Target& target = targets[j];
      const double variance = target.variance(target.value, runs.inputs.row(i)) +
                              square(tuning::least_relative_sd * target.value) + 1e-100;
      misfits[i] += std::fmax(square(target.miss(runs.outputs(i, j))) / variance, 0);
    }
  }
  const std::size_t nearest =
      std::min(runs.size() / 2, tuning::fewest_near + 2 * runs.inputs.columns());
  const double near = std::max(misfits[order_of(misfits)[nearest]],
                               square(tuning::match_limit) * static_cast<double>(targets.size()));
  for (double& misfit : misfits) misfit = near / std::clamp(misfit, near, 1e100 * near);
  return misfits;
}

}  // namespace

SelectedEmulator select_emulator(const MatchingSetup& setup, const TrainingSet& training_set,
                                 const Problem& problem, const WaveStep& step,
                                 const Fit* previous) {
  const MatchingSettings& settings = setup.settings;
  const std::vector<Target>& targets = problem.targets;
  const bool is_precise = setup.is_precise(training_set.training.deterministic, targets.size());
  const std::span emulators =
      is_precise ? std::span(&setup.precise_emulator.value(), 1) : std::span(setup.emulators);
  const SeriesColumns series = is_precise ? SeriesColumns() : problem.series_to_join();
  std::size_t outputs = problem.emulated.size();
  for (const auto& times : series) outputs -= times.size() - tuning::fits_per_series;
  const std::size_t wave = step.number;
  const std::size_t all = training_set.sites.size();
  const Runs focus = training_set.focus_runs();
  const Matrix focus_points = training_set.sites.points.select(training_set.focus);
  std::vector<Contender> candidates = candidates_for(emulators, training_set, outputs,
                                                     strategy_of(settings).learns_from_all_runs());
  const std::optional<Runs> validation_runs =
      hold_out(settings.validation_points, training_set, candidates);
  std::vector<Validated> results;
  std::vector<EmulatorScore> scores;
  const std::size_t best = choose_emulator(candidates, [&](const Contender& candidate) {
    step.progress.begin(fmt::format("wave {}: fitting {}", wave, candidate.emulator->name()));
    Training training = training_at(training_set.training, training_set.sites, candidate.sites);
    training.seed = step.seed("fit");
    if (!takes_weights(candidate)) training.weights.clear();
    if (is_precise) training.weights = weights_by_misfit(training.runs, targets);
    // The previous fit may have learned from runs that are now held out.
    const Fit fit =
        Fit::train(*candidate.emulator, training, series, validation_runs ? nullptr : previous);
    results.push_back(validate(fit, predict_held_out(fit, training, focus_points, step.host), focus,
                               targets, settings, wave, validation_runs));
    const double loss = results.back().loss;
    scores.push_back({candidate.emulator->name(), candidate.sites.size(), loss});
    return Standing{loss};
  });
  return {std::move(results[best]), candidates[best].sites.size() == all, is_precise,
          std::move(scores)};
}

}  // namespace winnow::history_matching
