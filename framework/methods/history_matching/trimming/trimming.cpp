#include "methods/history_matching/trimming/trimming.hpp"

#include "methods/history_matching/region/misfit.hpp"
#include "methods/history_matching/trimming/forecast.hpp"
#include "methods/history_matching/trimming/imagined_checks.hpp"

namespace winnow::history_matching {
namespace {

std::vector<double> log_posteriors_of(const ImplausibilityTest& test,
                                      const ImplausibilityTable& table) {
  std::vector<double> logs = misfits_of(test, table, true);
  for (std::size_t i = 0; i < logs.size(); ++i)
    logs[i] = -logs[i] - test.prior_loss(table.points, i);
  return logs;
}

/// Volumes: that a draw stands for, and of that, what is expected to match and to match clearly.
struct MatchVolumes {
  double all = 0, matching = 0, clear = 0;
  double posterior = 0;  ///< not a volume, but its mass

  double rate() const { return matching / all; }
  MatchVolumes plus(const MatchVolumes& other, double times) const {
    return {all + times * other.all, matching + times * other.matching, clear + times * other.clear,
            posterior + times * other.posterior};
  }
};

struct DrawForecast {
  double miss_score;
  MatchVolumes volumes;
};

/// Drops the draws most likely to miss until the goal is forecast, or too many clear matches or too
/// much of the posterior would go.
Tightening limit_miss_score(std::vector<DrawForecast> forecasts, Cutoffs cutoffs, double goal) {
  std::ranges::stable_sort(forecasts, std::greater(), &DrawForecast::miss_score);
  MatchVolumes whole;
  for (const DrawForecast& forecast : forecasts) whole = whole.plus(forecast.volumes, 1);
  MatchVolumes kept = whole;
  for (const auto& [miss_score, volumes] : forecasts) {
    const MatchVolumes then = kept.plus(volumes, -1);
    if (kept.rate() >= goal || miss_score < tuning::least_miss_cutoff ||
        then.clear < (1 - tuning::most_clear_matches_lost) * whole.clear ||
        then.posterior < (1 - tuning::most_posterior_lost) * whole.posterior)
      break;
    kept = then;
    cutoffs.miss_score = miss_score;
  }
  return {cutoffs, kept.rate()};
}

/// A tightened region has less spread than its wave, and under the papers' rule less discrepancy.
void judge_as_the_safe_part(const ImplausibilityTable& inside, const MatchingSettings& settings,
                            ImplausibilityTest& test) {
  std::vector<std::size_t> safest =
      order_of(inside.each([&](auto point) { return test.miss_score(point); }));
  safest.resize(std::max<std::size_t>(
      1, static_cast<std::size_t>(tuning::safe_part_share * static_cast<double>(safest.size()))));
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
  if (!setup.settings.discrepancy.papers && wave.forecast >= tuning::least_match_rate &&
      effective_sample_size(weights_from_logs(log_posteriors_of(test, inside))) >=
          tuning::ample_posterior_draws)
    return strata;
  const std::vector<double> miss_scores =
      inside.each([&](auto point) { return test.miss_score(point); });
  const std::size_t middle_draws =
      std::clamp(tuning::middle_draws_per_input * region.space().dimension(), tuning::working_draws,
                 tuning::largest_pool);
  RegionSample sample = wave.region;
  for (const auto& [share, draws] : {std::pair{tuning::middle_stratum_share, middle_draws},
                                     {tuning::inner_stratum_share, tuning::working_draws}}) {
    Cutoffs safer = test.cutoffs;
    safer.miss_score = quantile_of(miss_scores, share) + 1e-9;
    const RegionSample start = as_start(sample);
    sample = sample_region(setup.sampler, region.space(),
                           {region.within(safer), draws, random(), &start});
    strata.push_back(
        {test.terms_at(sample.points, region.host()), sample.volume, safer.miss_score});
  }
  return strata;
}

}  // namespace

Tightening tighten(const ImplausibilityTest& test, std::span<const Stratum> strata,
                   const MatchingSettings& settings, Random& random) {
  constexpr std::size_t passes = tuning::forecasts_per_draw / ImaginedChecks::at_once;
  const double clear_limit = tuning::clear_limit + (test.limit - tuning::match_limit);
  std::vector<double> discrepancies = discrepancies_over(test, strata.front().points, settings);
  const std::vector<double> of_core = discrepancies_over(test, strata.back().points, settings);
  for (std::size_t j = 0; j < of_core.size(); ++j)
    discrepancies[j] = (discrepancies[j] + of_core[j]) / 2;
  ImaginedChecks checks(test, settings, discrepancies, random);
  std::vector<DrawForecast> forecasts;
  std::vector<double> log_masses;
  const bool weighable =
      strata.front().points.points.columns() <= tuning::most_inputs_for_posterior;
  for (std::size_t k = 0; k < strata.size(); ++k) {
    const ImplausibilityTable& points = strata[k].points;
    const double volume = strata[k].volume / static_cast<double>(points.rows());
    const std::vector<double> log_posteriors =
        weighable ? log_posteriors_of(test, points) : std::vector<double>();
    for (std::size_t i = 0; i < points.rows(); ++i) {
      const double miss_score = test.miss_score(points.row(i));
      if (k + 1 < strata.size() && miss_score <= strata[k + 1].limit) continue;
      MatchVolumes volumes{volume};
      for (std::size_t pass = 0; pass < passes; ++pass) {
        const auto squares = checks.next(points.row(i));
        volumes.matching += ImaginedChecks::share_within(test.limit, squares) * volume / passes;
        volumes.clear += ImaginedChecks::share_within(clear_limit, squares) * volume / passes;
      }
      forecasts.push_back({miss_score, volumes});
      if (weighable) log_masses.push_back(std::log(volume) + log_posteriors[i]);
    }
  }
  const std::vector<double> masses = weighable ? weights_from_logs(log_masses) : log_masses;
  for (std::size_t i = 0; i < masses.size(); ++i) forecasts[i].volumes.posterior = masses[i];
  return limit_miss_score(std::move(forecasts), test.cutoffs, settings.aim());
}

void forecast_and_trim(const WaveStep& step, bool more_can_follow, const MatchingSetup& setup,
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
      wave.emulator_share <= tuning::modest_emulator_share || before.tightened.miss_score > 0;
  if (!setup.settings.tighten || wave.forecast >= setup.settings.aim() || !modest ||
      !more_can_follow)
    return;
  judge_as_the_safe_part(inside, setup.settings, test);
  const std::vector<Stratum> strata = stratify(region, wave, inside, setup, random);
  const Tightening tightening = tighten(test, strata, setup.settings, random);
  wave.tightened = tightening.cutoffs;
  wave.forecast = tightening.match_rate;
}

}  // namespace winnow::history_matching
