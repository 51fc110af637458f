#include "methods/history_matching/waves/fit_wave.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/history_matching/region/likelihood_level.hpp"
#include "methods/history_matching/trimming/forecast.hpp"
#include "methods/history_matching/waves/emulator_selection.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::history_matching {
namespace {

/// The implausibility of each point's own runs (Andrianakis et al. 2015, equation 13). Only where
/// they are too few to show their variance does the emulator's stand in for it.
std::vector<double> run_implausibilities(const Runs& runs, const ImplausibilityTest& test,
                                         const MatchingSettings& settings, const WaveStep& step) {
  const ReplicateSummary observed = ReplicateSummary::of(runs, test.targets.size());
  const ImplausibilityTable predicted = test.terms_at(observed.points, step.host);
  std::vector<double> discrepancies;
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    discrepancies.push_back(settings.discrepancy.variance(test.targets[j],
                                                          observed.variance_of_means(j, true),
                                                          settings.caps_discrepancy(step.number)));
  }
  std::vector<double> values;
  for (std::size_t i = 0; i < observed.points.rows(); ++i) {
    values.push_back(
        std::min(1e12, observed.implausibility(i, test.targets, discrepancies, predicted.row(i))));
  }
  return values;
}

/// Halfway between points that match, wherever the new emulator is sure that they match too. An
/// earlier wave that wrongly ruled these out has kept any run from showing it.
Matrix sure_between(const Matrix& matching_points, const ImplausibilityTest& test,
                    const Host& host) {
  Matrix between(0, matching_points.columns());
  std::vector<double> middle(matching_points.columns());
  for (std::size_t gap = 1; gap < matching_points.rows() && between.rows() < tuning::points_between;
       ++gap) {
    for (std::size_t i = gap; i < matching_points.rows(); ++i) {
      std::ranges::transform(matching_points.row(i), matching_points.row(i - gap), middle.begin(),
                             [](double a, double b) { return (a + b) / 2; });
      between.add_row(middle);
    }
  }
  const ImplausibilityTable terms = test.terms_at(between, host);
  std::vector<std::size_t> sure = first_indices(between.rows());
  std::erase_if(sure, [&](std::size_t i) {
    return std::ranges::any_of(terms.row(i), [](const ImplausibilityTerms& one) {
      return one.implausibility() > tuning::sure_implausibility ||
             one.emulator > tuning::sure_emulator_share * one.variance();
    });
  });
  return between.select(sure);
}

/// An earlier test is dropped once a later emulator has learned from all of its runs. Otherwise it
/// stays, to rule out what the later one has not seen, but with room to have been wrong: more room
/// if runs that match have come near its limit.
void overrule(Region& region, const SelectedEmulator& selected, const Matrix& matching_points) {
  const auto& adjustments = selected.validated.test.adjustments;
  const auto is_superseded = [&](const Region::Member& old) {
    return selected.saw_all_runs &&
           std::ranges::equal(old.test.adjustments, adjustments, std::less_equal(),
                              &TargetAdjustment::used, &TargetAdjustment::used);
  };
  std::erase_if(region.members, is_superseded);
  if (region.members.empty()) return;
  for (const Matrix& points :
       {matching_points, sure_between(matching_points, selected.validated.test, region.host())}) {
    for (Region::Member& old : region.members) {
      old.leniency = std::max(old.leniency, tuning::least_leniency);
      if (points.empty()) continue;
      const auto scores = old.test.scores(old.test.terms_at(points, region.host()));
      old.leniency = std::max(
          old.leniency, tuning::leniency_margin * quantile_of(scores, tuning::leniency_quantile));
    }
  }
}

void sample_nested(const WaveStep& step, const MatchingSetup& setup, const Wave& before,
                   const Region& region, Wave& wave) {
  const bool continues = before.number > 0 && !before.empty();
  const RegionRequest request{region.below(), tuning::working_draws, step.seed("region"),
                              continues ? &before.region : nullptr};
  wave.region = wave.next = sample_region(setup.sampler, region.space(), request);
}

/// Limits the newest test's likelihood, and samples the region. The search begins at `from`, or
/// with the whole of the ranges.
void sample_by_likelihood(const WaveStep& step, bool has_own_runs, const MatchingSetup& setup,
                          const Wave& before, const RegionSample* from, Region& region,
                          Wave& wave) {
  Random random(step.seed("region"));
  // Going gently puts runs around the region, where they can show that an emulator was wrong.
  const double decades =
      std::max(tuning::least_decades,
               static_cast<double>(region.space().dimension()) / tuning::inputs_a_decade);
  const double least_volume = before.next.volume * std::pow(10, -decades);
  RegionRequest request{region.below(), tuning::working_draws, random(), nullptr, least_volume};
  RegionSample start;
  // A first look at outside runs may be the last, and has no earlier wave to stand in for.
  if (before.number > 0 || has_own_runs) {
    const LikelihoodLevels levels = find_likelihood_levels(region, from, random);
    region.members.back().test.cutoffs.likelihood_cut = levels.limit;
    if (const RegionSample* shell = levels.enclosing(tuning::level_set_margin * least_volume)) {
      start = as_start(*shell);
      request.start = &start;
      request.score = [&region, level = shell->level](const Matrix& points, double ceiling) {
        return region.guarded(points, ceiling, 1e12, [&](const ImplausibilityTable& table) {
          std::vector<double> scores = region.newest().scores(table, ceiling);
          // The shell holds the region, so only a point outside that can be outside the shell.
          std::vector<std::size_t> doubtful = first_indices(scores.size());
          std::erase_if(doubtful,
                        [&](std::size_t i) { return scores[i] <= 1 || scores[i] > ceiling; });
          const std::vector<double> losses =
              region.newest().negative_log_likelihoods(table.select(doubtful));
          for (std::size_t k = 0; k < losses.size(); ++k) {
            if (losses[k] > level) scores[doubtful[k]] = 1e12;
          }
          return scores;
        });
      };
    }
  }
  wave.region = wave.next = sample_region(setup.sampler, region.space(), request);
  if (wave.next.level <= 1) return;
  wave.region = sample_region(setup.sampler, region.space(),
                              {request.score, tuning::working_draws, random(), &wave.next});
}

/// From scratch, since the region may have grown. That can miss a narrow basin, so before the
/// region is called empty it is looked for where the wave before had it.
void sample_afresh(const WaveStep& step, bool has_own_runs, const MatchingSetup& setup,
                   const Wave& before, Region& region, Wave& wave) {
  sample_by_likelihood(step, has_own_runs, setup, before, nullptr, region, wave);
  if (!wave.empty() || before.number == 0 || before.empty()) return;
  Region nearby = region;
  Wave again = wave;
  sample_by_likelihood(step, has_own_runs, setup, before, &before.next, nearby, again);
  if (again.empty()) return;
  region.members = std::move(nearby.members);
  wave = std::move(again);
}

/// A tightened region has less spread than its wave, and under the papers' rule less discrepancy.
void judge_as_the_safe_part(const ImplausibilityTable& inside, const MatchingSettings& settings,
                            ImplausibilityTest& test) {
  std::vector<std::size_t> safest =
      order_of(inside.each([&](auto point) { return test.miss_probability(point); }));
  safest.resize(std::max<std::size_t>(1, safest.size() / tuning::draws_a_safe_one));
  for (std::size_t j = 0; j < test.adjustments.size(); ++j) {
    std::vector<double> means(safest.size());
    std::ranges::transform(safest, means.begin(),
                           [&](std::size_t i) { return inside.row(i)[j].mean; });
    TargetAdjustment& adjustment = test.adjustments[j];
    adjustment.discrepancy_fall =
        std::fmax(0, adjustment.discrepancy -
                         settings.discrepancy.variance(test.targets[j], variance_of(means)));
  }
}

/// Where clear matches or the posterior are rare in the whole region, its safer parts get samples
/// of their own. The cutoff turns on the few that lie between the two, so that sample is the
/// largest.
std::vector<Stratum> stratify(const Region& region, const Wave& wave,
                              const ImplausibilityTable& inside, const MatchingSetup& setup,
                              Random& random) {
  const ImplausibilityTest& test = region.newest();
  std::vector<Stratum> strata{{inside, wave.region.volume}};
  // The papers' discrepancy is that of the safe part, however common the matches are.
  if (!setup.settings.discrepancy.papers && wave.forecast >= tuning::common_match_rate &&
      effective_sample_size(weights_from_logs(test.log_posteriors(inside))) >=
          tuning::ample_posterior_draws)
    return strata;
  const std::vector<double> miss_probabilities =
      inside.each([&](auto point) { return test.miss_probability(point); });
  const std::size_t middle_draws =
      std::clamp(tuning::middle_draws_an_input * region.space().dimension(), tuning::working_draws,
                 tuning::largest_pool);
  RegionSample sample = wave.region;
  for (const auto& [share, draws] : {std::pair{tuning::middle_stratum_share, middle_draws},
                                     {tuning::inner_stratum_share, tuning::working_draws}}) {
    Cutoffs safer = test.cutoffs;
    safer.miss_probability = quantile_of(miss_probabilities, share) + 1e-9;
    const RegionSample start = as_start(sample);
    sample = sample_region(setup.sampler, region.space(),
                           {region.within(safer), draws, random(), &start});
    strata.push_back(
        {test.terms_at(sample.points, region.host()), sample.volume, safer.miss_probability});
  }
  return strata;
}

void look_ahead(const WaveStep& step, bool more_can_follow, const MatchingSetup& setup,
                const Wave& before, Region& region, Wave& wave) {
  ImplausibilityTest& test = region.members.back().test;
  const ImplausibilityTable inside = test.terms_at(wave.region.points, step.host);
  wave.tightened = test.cutoffs;
  wave.emulator_share = emulator_share(inside);
  if (wave.empty()) return;
  Random random(step.seed("forecast"));
  wave.forecast = forecast_match_rate(test, inside, setup.settings, random);
  // Tightening rests on the emulator's account of its errors, so they must be modest, and further
  // runs must be able to check it. Once it has begun it goes on: a refit may let in a large vague
  // part, which would otherwise swamp the next wave or the answer.
  const bool modest =
      wave.emulator_share <= tuning::modest_emulator_share || before.tightened.miss_probability > 0;
  if (!setup.settings.tighten || wave.forecast >= setup.settings.aim() || !modest ||
      !more_can_follow)
    return;
  judge_as_the_safe_part(inside, setup.settings, test);
  const std::vector<Stratum> strata = stratify(region, wave, inside, setup, random);
  const Tightening tightening = tighten(test, strata, setup.settings, random);
  wave.tightened = tightening.cutoffs;
  wave.forecast = tightening.match_rate;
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
  const SelectedEmulator selected =
      select_emulator(setup.emulators, before.excluded, training_set, problem, settings, step,
                      region.members.empty() ? nullptr : &region.newest().fit);
  const ImplausibilityTest& test = selected.validated.test;
  Wave wave{.number = step.number,
            .focus_points = training_set.focus.size(),
            .deterministic = training_set.training.deterministic,
            .modes = training_set.modes,
            .excluded = selected.excluded,
            .held_out = selected.validated.held_out};

  Runs fresh = runs.own ? *runs.own : training_set.focus_runs();
  if (wave.modes) fresh = keep_mode(fresh, *wave.modes);
  const std::vector<double> measured = run_implausibilities(fresh, test, settings, step);
  std::vector<std::size_t> matching = first_indices(measured.size());
  std::erase_if(matching, [&](std::size_t i) { return measured[i] > test.limit; });

  if (settings.overrule) overrule(region, selected, Sites(fresh.inputs).points.select(matching));
  region.members.push_back({wave.number, test});
  if (test.fit.predicts_outputs_apart()) {
    const std::span<const std::size_t> newest_sites =
        std::span(training_set.focus)
            .first(std::min(training_set.focus.size(), tuning::points_to_order_targets));
    region.members.back().test.order_targets(
        test.terms_at(training_set.sites.points.select(newest_sites), step.host));
  }
  if (settings.follows_priors(problem.space)) {
    Random random(step.seed("prior"));
    const PriorCube cube(problem.space);
    region.members.back().test.prior_loss = PriorLoss::among(
        problem.space,
        cube.unit_points(cube.feasible(cube.draw(tuning::working_draws, step.host, random))));
  }
  // Later waves have runs where the region is, wherever that may be.
  if (settings.overrule && (wave.number == 1 || runs.total_runs == 0)) {
    region.members.back().test.extrapolation =
        ExtrapolationInflation::of(training_set.sites.points);
  }
  step.progress.begin(Wave::key(wave.number) + ": sampling the region");
  if (settings.overrule) {
    sample_afresh(step, runs.own.has_value(), setup, before, region, wave);
  } else {
    sample_nested(step, setup, before, region, wave);
  }
  look_ahead(step, runs.more_can_follow, setup, before, region, wave);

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
