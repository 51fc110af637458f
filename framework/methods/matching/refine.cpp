#include "methods/matching/refine.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "methods/matching/contest.hpp"
#include "methods/matching/forecast.hpp"
#include "methods/matching/mass.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {
namespace {

constexpr std::size_t working_draws = 1000;

/// The implausibility of each point's own runs, with the noise that `test` predicts there.
std::vector<double> run_implausibilities(const Runs& runs, const WaveTest& test,
                                         const Settings& settings, const Host& host) {
  const Observed observed = Observed::of(runs, test.targets.size());
  const Mismatches predicted = test.mismatches(observed.points, host);
  std::vector<double> discrepancies;
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    discrepancies.push_back(
        settings.discrepancy.variance(test.targets[j], observed.variance_of_means(j, true)));
  }
  std::vector<double> values;
  for (std::size_t i = 0; i < observed.points.rows(); ++i) {
    values.push_back(
        std::min(1e12, observed.implausibility(i, test.targets, discrepancies, predicted.row(i))));
  }
  return values;
}

/// An earlier test is dropped once a later emulator has learned from all of its runs. Otherwise it
/// stays, to rule out what the later one has not seen, but with room to have been wrong: more room
/// if runs that match have come near its limit.
void overrule(Region& region, const Winner& winner, const Matrix& matching_points) {
  const auto& terms = winner.validated.test.terms;
  const auto is_superseded = [&](const Region::Member& old) {
    return winner.saw_all_runs && std::ranges::equal(old.test.terms, terms, std::less_equal(),
                                                     &TargetTerms::used, &TargetTerms::used);
  };
  std::erase_if(region.members, is_superseded);
  for (Region::Member& old : region.members) {
    old.leniency = std::max(old.leniency, 1.5);
    if (matching_points.empty()) continue;
    const auto scores = old.test.scores(old.test.mismatches(matching_points, region.host()));
    old.leniency = std::max(old.leniency, 1.3 * quantile_of(scores, 0.95));
  }
}

void sample_nested(const Study& study, const Setup& setup, const Wave& before, const Region& region,
                   Wave& wave) {
  const bool continues = before.number > 0 && !before.empty();
  const RegionRequest request{region.below(), working_draws,
                              study.seed(Wave::key(wave.number) + " region"),
                              continues ? &before.region : nullptr};
  wave.region = wave.next = sample_region(setup.sampler, region.space(), request);
}

/// Limits the newest test's surprise, and samples from scratch, since the region may have grown.
void sample_afresh(const Study& study, const Setup& setup, const Wave& before, Region& region,
                   Wave& wave) {
  Random random(study.seed(Wave::key(wave.number) + " region"));
  // Going gently puts runs around the region, where they can show that an emulator was wrong.
  const double decades = std::max(1.5, static_cast<double>(region.space().dimension()) / 8);
  const double least_volume = before.next.volume * std::pow(10, -decades);
  RegionRequest request{region.below(), working_draws, random(), nullptr, least_volume};
  RegionSample start;
  // A first look at outside runs may be the last, and has no earlier wave to stand in for.
  if (before.number > 0 || study.find(Wave::key(1)) != nullptr) {
    const MassSurvey survey = survey_mass(region, random);
    region.members.back().test.cutoffs.surprise = survey.limit;
    if (const RegionSample* shell = survey.enclosing(30 * least_volume)) {
      start = as_start(*shell);
      request.start = &start;
      request.score = [&region, level = shell->level](const Matrix& points, double ceiling) {
        return region.guarded(points, ceiling, 1e12, [&](const Mismatches& mismatches) {
          std::vector<double> scores = region.newest().scores(mismatches);
          const std::vector<double> surprises = region.newest().surprises(mismatches);
          for (std::size_t i = 0; i < scores.size(); ++i) {
            if (surprises[i] > level) scores[i] = 1e12;
          }
          return scores;
        });
      };
    }
  }
  wave.region = wave.next = sample_region(setup.sampler, region.space(), request);
  if (wave.next.level <= 1) return;
  wave.region = sample_region(setup.sampler, region.space(),
                              {request.score, working_draws, random(), &wave.next});
}

/// A tightened region has less spread than its wave, and under the papers' rule less discrepancy.
void judge_as_the_safe_part(const Mismatches& inside, const Settings& settings, WaveTest& test) {
  std::vector<std::size_t> safest =
      order_of(inside.each([&](auto point) { return test.risk(point); }));
  safest.resize(std::max<std::size_t>(1, safest.size() / 8));
  for (std::size_t j = 0; j < test.terms.size(); ++j) {
    std::vector<double> means(safest.size());
    std::ranges::transform(safest, means.begin(),
                           [&](std::size_t i) { return inside.row(i)[j].mean; });
    TargetTerms& terms = test.terms[j];
    terms.discrepancy_fall = std::fmax(
        0, terms.discrepancy - settings.discrepancy.variance(test.targets[j], variance_of(means)));
  }
}

void look_ahead(const Study& study, const Setup& setup, const Wave& before, Region& region,
                Wave& wave) {
  WaveTest& test = region.members.back().test;
  const Mismatches inside = test.mismatches(wave.region.points, study.host());
  wave.tightened = test.cutoffs;
  wave.emulator_share = emulator_share(inside);
  if (wave.empty()) return;
  Random random(study.seed(Wave::key(wave.number) + " forecast"));
  wave.forecast = forecast_match_rate(test, inside, setup.settings, random);
  // Tightening rests on the emulator's account of its errors, so they must be modest, and further
  // runs must be able to check it. Once it has begun it goes on: a refit may let in a large vague
  // part, which would otherwise swamp the next wave or the answer.
  const bool modest = wave.emulator_share <= 2 || before.tightened.risk > 0;
  if (!setup.settings.tighten || wave.forecast >= setup.settings.goal || !modest ||
      !study.makes_runs())
    return;
  judge_as_the_safe_part(inside, setup.settings, test);
  // Clear matches are rare in the whole region, so its safer parts get samples of their own. The
  // cutoff turns on the few that lie between the two, which is why that sample is the largest.
  const std::vector<double> risks = inside.each([&](auto point) { return test.risk(point); });
  std::vector<Stratum> strata{{inside, wave.region.volume}};
  RegionSample sample = wave.region;
  for (const auto& [share, draws] : {std::pair{0.3, 4 * working_draws}, {0.05, working_draws}}) {
    Cutoffs safer = test.cutoffs;
    safer.risk = quantile_of(risks, share) + 1e-9;
    const RegionSample start = as_start(sample);
    sample = sample_region(setup.sampler, region.space(),
                           {region.within(safer), draws, random(), &start});
    strata.push_back({test.mismatches(sample.points, study.host()), sample.volume, safer.risk});
  }
  const Outlook outlook = tighten(test, strata, setup.settings, random);
  wave.tightened = outlook.cutoffs;
  wave.forecast = outlook.match_rate;
}

Json describe_outputs(const Validated& validated, const Problem& problem) {
  const Json notes = validated.test.fit.describe(problem.emulated_names());
  Json outputs = validated.facts;
  for (const auto& [name, facts] : outputs.items()) {
    facts.update(notes.value("outputs", Json::object()).value(name, Json::object()));
  }
  return outputs;
}

}  // namespace

Wave refine(const Study& study, const Setup& setup, const Wave& before, Region& region) {
  const Settings& settings = setup.settings;
  const Evidence evidence =
      Evidence::gather(study, region, std::max(1.0, before.next.level), settings.modes);
  const Winner winner =
      hold_contest(setup.emulators, before.benched, evidence, study, settings, before.number + 1);
  const WaveTest& test = winner.validated.test;
  Wave wave{.number = before.number + 1,
            .focus_points = evidence.focus.size(),
            .deterministic = evidence.training.deterministic,
            .modes = evidence.modes,
            .benched = winner.benched};

  const Stage* stage = study.find(Wave::key(wave.number));
  Runs fresh = stage != nullptr ? study.runs_of(*stage) : evidence.focus_runs();
  if (wave.modes) fresh = keep_mode(fresh, *wave.modes);
  const std::vector<double> measured = run_implausibilities(fresh, test, settings, study.host());
  std::vector<std::size_t> matching = first_indices(measured.size());
  std::erase_if(matching, [&](std::size_t i) { return measured[i] > match_limit; });

  if (settings.overrule) overrule(region, winner, Sites(fresh.inputs).points.select(matching));
  region.members.push_back({wave.number, test});
  // Later waves have runs where the region is, wherever that may be.
  if (settings.overrule && (wave.number == 1 || study.training_runs() == 0)) {
    region.members.back().test.reach = Reach::of(evidence.sites.points);
  }
  study.progress().begin(Wave::key(wave.number) + ": sampling the region");
  if (settings.overrule) {
    sample_afresh(study, setup, before, region, wave);
  } else {
    sample_nested(study, setup, before, region, wave);
  }
  look_ahead(study, setup, before, region, wave);

  std::vector<double> percentiles;
  for (int step = 0; step <= 20; ++step) percentiles.push_back(quantile_of(measured, step / 20.0));
  const std::size_t points = stage != nullptr ? stage->inputs.rows() : 0;
  wave.summary = {
      {"wave", wave.number},
      {"points", points},
      {"runs", stage != nullptr ? stage->runs.size() * study.problem().runs_a_set() : 0},
      {"total_runs", study.training_runs() * study.problem().runs_a_set()},
      {"emulator", test.fit.emulator().name()},
      {"outputs_emulated", std::ranges::count(test.terms, true, &TargetTerms::used)},
      {"volume", wave.empty() ? 0 : wave.region.volume},
      {"share_matching",
       static_cast<double>(matching.size()) /
           static_cast<double>(std::max({measured.size(), points, std::size_t{1}}))},
      {"forecast_match_rate", wave.forecast},
      {"emulator_share", wave.emulator_share},
      {"run_implausibility", percentiles},
      {"contest", winner.contest},
      {"outputs", describe_outputs(winner.validated, study.problem())}};
  return wave;
}

}  // namespace winnow::matching
