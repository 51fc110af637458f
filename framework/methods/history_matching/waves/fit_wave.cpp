#include "methods/history_matching/waves/fit_wave.hpp"

#include <algorithm>

#include "methods/history_matching/strategies/strategy.hpp"
#include "methods/history_matching/trimming/trimming.hpp"
#include "methods/history_matching/waves/emulator_selection.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// The implausibility of each point's own runs (Andrianakis et al. 2015, equation 13). The emulated
/// noise replaces the sample variance only where a point has too few runs.
std::vector<double> run_implausibilities(const Runs& runs, const ImplausibilityTest& test,
                                         const MatchingSettings& settings, const WaveStep& step) {
  const ReplicateSummary observed = ReplicateSummary::of(runs, test.targets.size());
  const ImplausibilityTable predicted = test.terms_at(observed.points, step.host);
  std::vector<double> discrepancies;
  const Discrepancy rule = strategy_of(settings).discrepancy_in(step.number, settings.discrepancy);
  for (std::size_t j = 0; j < test.targets.size(); ++j)
    discrepancies.push_back(rule.variance(test.targets[j], observed.variance_of_means(j, true)));
  std::vector<double> values;
  for (std::size_t i = 0; i < observed.points.rows(); ++i) {
    values.push_back(
        std::min(1e12, observed.implausibility(i, test.targets, discrepancies, predicted.row(i))));
  }
  return values;
}

ByName<TargetVerdict> with_notes(const Validated& validated, const Problem& problem) {
  const ByName<PluginNotes> notes = notes_by_output(validated.test.fit, problem.emulated_names());
  ByName<TargetVerdict> verdicts = validated.verdicts;
  for (auto& [name, verdict] : verdicts) verdict.emulator = notes_on(name, notes);
  return verdicts;
}

}  // namespace

Wave fit_wave(const WaveRuns& runs, const Problem& problem, const MatchingSetup& setup,
              const Wave& before, const WaveStep& step, Region& region) {
  const MatchingSettings& settings = setup.settings;
  const TrainingSet training_set = TrainingSet::gather(
      runs, problem.targets, region, std::max(1.0, before.next.level), settings.modes);
  SelectedEmulator selected = select_emulator(
      setup, training_set, problem, step, region.members.empty() ? nullptr : &region.newest().fit);
  ImplausibilityTest& test = selected.validated.test;
  Wave wave{.number = step.number,
            .focus_points = training_set.focus.size(),
            .deterministic = training_set.training.deterministic,
            .modes = training_set.modes,
            .held_out = selected.validated.held_out};

  Runs fresh = runs.own ? *runs.own : training_set.focus_runs();
  if (wave.modes) fresh = keep_mode(fresh, *wave.modes);
  const std::vector<double> measured = run_implausibilities(fresh, test, settings, step);
  const auto matching =
      indices_where(measured.size(), [&](std::size_t i) { return measured[i] <= test.limit; });

  if (test.fit.predicts_outputs_apart()) {
    const std::span<const std::size_t> newest_sites =
        std::span(training_set.focus)
            .first(std::min(training_set.focus.size(), tuning::points_to_order_targets));
    test.order_targets(test.terms_at(training_set.sites.points.select(newest_sites), step.host));
  }
  step.progress.begin(Wave::key(wave.number) + ": sampling the region");
  const NewTest added{test,
                      selected.saw_all_runs,
                      selected.is_precise,
                      Sites(fresh.inputs).points.select(matching),
                      training_set.sites.points,
                      runs};
  WaveSamples samples = strategy_of(settings).refine(region, added, before, setup, step);
  wave.region = std::move(samples.region);
  wave.next = std::move(samples.next);
  forecast_and_trim(step, runs.more_can_follow, setup, before, region, wave);

  std::vector<double> percentiles;
  for (int part = 0; part <= 20; ++part) percentiles.push_back(quantile_of(measured, part / 20.0));
  wave.summary = {
      .wave = wave.number,
      .points = runs.own_points,
      .runs = runs.own_runs,
      .total_runs = runs.total_runs,
      .emulator = test.fit.emulator().name(),
      .outputs_emulated = static_cast<std::size_t>(
          std::ranges::count(test.adjustments, true, &TargetAdjustment::used)),
      .volume = wave.empty() ? 0 : wave.region.volume,
      .share_matching =
          static_cast<double>(matching.size()) /
          static_cast<double>(std::max({measured.size(), runs.own_points, std::size_t{1}})),
      .forecast_match_rate = wave.forecast,
      .emulator_share = wave.emulator_share,
      .run_implausibility = percentiles,
      .contest = selected.scores,
      .outputs = with_notes(selected.validated, problem)};
  return wave;
}

}  // namespace winnow::history_matching
