#include "methods/history_matching/conclusion/conclusion.hpp"

#include <algorithm>

#include "methods/history_matching/check/verification.hpp"
#include "methods/history_matching/conclusion/diagnosis.hpp"
#include "methods/history_matching/conclusion/handed_posterior.hpp"
#include "methods/history_matching/conclusion/pooled_sample.hpp"
#include "methods/history_matching/conclusion/posterior.hpp"
#include "methods/history_matching/conclusion/posterior_doubts.hpp"
#include "methods/history_matching/region/weighed_region.hpp"
#include "methods/history_matching/strategies/strategy.hpp"
#include "methods/history_matching/trimming/forecast.hpp"
#include "methods/history_matching/waves/training_set.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/model_fit.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::history_matching {
namespace {

/// A point has been through the user's units and back, which can move its score by this much.
constexpr double edge = 1e-3;

/// The waves' own samples serve to place runs. This one is larger, so its volume is surer.
RegionSample sample_whole(const MatchingSetup& setup, const Wave& last, const Region& region,
                          Random& random) {
  const std::size_t count =
      std::clamp<std::size_t>(setup.settings.draws, tuning::working_draws, tuning::largest_pool);
  const std::optional<RegionSample> weighed =
      last.region.volume < tuning::long_descent_volume
          ? weigh_set(region.below(), 1, last.region.points, random)
          : std::nullopt;
  const RegionSample whole =
      weighed
          ? sample_region(setup.sampler, region.space(),
                          {region.below(), count, random(), &*weighed})
          : strategy_of(setup.settings).sample_again(region, last, count, setup.sampler, random);
  return whole.level <= 1 ? whole : last.region;
}

/// Whether the noise of two targets on a series is both material and much alike.
bool shares_noise(const ImplausibilityTest& test, const ImplausibilityTable& inside) {
  std::vector<std::size_t> noisy;
  for (std::size_t j = 0; j < inside.targets; ++j) {
    const double share = mean_of(
        inside.each([&](auto point) { return point[j].noise / (point[j].variance() + 1e-300); }));
    if (test.targets[j].series.empty() || share < tuning::material_noise_share) continue;
    for (const std::size_t other : noisy) {
      if (test.noise_correlation.between(j, other) > tuning::shared_noise_correlation) return true;
    }
    noisy.push_back(j);
  }
  return false;
}

/// What the emulator expects of the final region, and of the untrimmed one around it.
void describe_matches(const ImplausibilityTest& test, const Matrix& trimmed,
                      const Matrix& untrimmed, const MatchingSettings& settings, const Host& host,
                      Random& random, FinalRegion& region) {
  const auto some = [&](const Matrix& points) {
    return test.terms_at(
        points.select(
            draw_indices(points.rows(), std::min(points.rows(), tuning::working_draws), random)),
        host);
  };
  region.forecast_before_tightening = forecast_match_rate(test, some(untrimmed), settings, random);
  const ImplausibilityTable inside = some(trimmed);
  region.forecast_match_rate = forecast_match_rate(test, inside, settings, random);
  std::vector<double> calm_noises(inside.targets);
  for (std::size_t j = 0; j < inside.targets; ++j)
    calm_noises[j] = quantile_of(inside.each([&](auto point) { return point[j].noise; }),
                                 tuning::calm_noise_quantile);
  region.scatter_share = mean_of(inside.each([&](auto point) {
    for (std::size_t j = 0; j < point.size(); ++j) {
      const double calm = point[j].observation + point[j].discrepancy + calm_noises[j];
      if (point[j].noise > tuning::wild_noise_factor * calm &&
          implausibility(point[j].miss, calm + point[j].emulator) > test.limit)
        return 1.0;
    }
    return 0.0;
  }));
  region.shared_noise = shares_noise(test, inside);
  region.out_of_reach.emplace();
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    if (std::ranges::min(inside.each([&](auto point) { return point[j].implausibility(); })) >
        test.limit)
      region.out_of_reach->push_back(test.targets[j].name);
  }
}

Cutoffs final_cutoffs(const Wave& last, const MatchingSettings& settings) {
  // The likelihood cut keeps runs from being wasted where they scatter wildly. But some points
  // there are all but sure to match, and the answer should hold them.
  Cutoffs cutoffs = last.tightened;
  cutoffs.cut_allowance =
      cutoffs.likelihood_cut > 0 && settings.tighten ? tuning::final_cut_allowance : 0;
  return cutoffs;
}

}  // namespace

Concluder::Concluder(Study& study, const MatchingSetup& setup, const Wave& last,
                     const Region& region)
    : study_(study), setup_(setup), last_(last), wide_(region), tight_(region) {
  const Cutoffs cutoffs = tight_.members.back().test.cutoffs = final_cutoffs(last, setup.settings);
  if (last.empty()) return;
  study.progress().begin("drawing from the final region");
  Random random = stream("conclusion");
  wide_.members.back().test.cutoffs.likelihood_cut += cutoffs.cut_allowance;
  // Where the final region is a small part of the whole, the few draws that lead into it may all
  // lie in one of its arms.
  std::vector<RegionSample> samples;
  for (double leading = 0;
       leading < tuning::least_leading_draws && samples.size() < tuning::most_final_samples;) {
    const RegionSample loose = sample_whole(setup, last, wide_, random);
    const RegionSample start = as_start(loose);
    samples.push_back(
        sample_region(setup.sampler, region.space(),
                      {wide_.within(cutoffs), setup.settings.draws, random(), &start}));
    leading += samples.back().volume / loose.volume * static_cast<double>(loose.points.rows());
    if (samples.size() == 1) loose_ = loose;
  }
  sample_ = pooled(samples, random);
  sample_.points = shuffled_rows(sample_.points, random);
}

Random Concluder::stream(const std::string& part) const {
  return Random(study_.seed(part + " after " + Wave::key(last_.number)));
}

Matrix Concluder::points_to_check(const CheckPlan& plan) const {
  const std::vector<double> scores = tight_.scores(loose_.points, 1 + edge);
  const std::vector<std::size_t> outside =
      indices_where(scores.size(), [&](std::size_t i) { return scores[i] > 1 + edge; });
  const std::size_t wanted =
      std::min(plan.size.points / tuning::points_per_cut_point, outside.size());
  if (wanted < tuning::least_cut_points ||
      sample_.volume > (1 - tuning::least_cut_share) * loose_.volume)
    return sample_.points.slice(0, plan.size.points);
  Random random = stream("cut");
  Matrix points = sample_.points.slice(0, plan.size.points - (plan.is_apart ? 0 : wanted));
  points.add_rows(
      loose_.points.select(elements_at(outside, draw_indices(outside.size(), wanted, random))));
  return points;
}

Conclusion Concluder::check(const CheckPlan& plan) const {
  Conclusion result;
  if (plan.size.points == 0 || last_.empty()) return result;
  const Stage& stage = study_.simulate(plan.stage_key, "verification", Role::verification, [&] {
    return Plan(points_to_check(plan), plan.size.replicates);
  });
  const ReplicateSummary observed = observe_points(stage, study_.problem(), last_.modes);
  const std::vector<double> scores = tight_.scores(observed.points, 1 + edge);
  const auto part = [&](bool is_cut) {
    return observed.select(indices_where(
        scores.size(), [&](std::size_t i) { return (scores[i] > 1 + edge) == is_cut; }));
  };
  ReplicateSummary inside = part(false);
  ReplicateSummary cut = part(true);
  // A sample that stopped short of the region has no inside, and is judged as a whole.
  if (sample_.level > 1 || inside.points.empty()) {
    inside = observed;
    cut = {};
  }
  ImplausibilityTest test = tight_.newest();
  Random random = stream("estimate");
  const auto matches_among = [&](const ReplicateSummary& points) {
    return plan.estimates ? estimate_matches(points, setup_.settings, last_.modes.has_value(), test,
                                             study_.host(), random)
                          : measure_matches(points, test.targets, setup_.settings);
  };
  const FoundMatches found = matches_among(inside);
  result.match_rate = found.rate;
  result.verification = found.verification;
  if (cut.points.rows() < tuning::least_cut_points) return result;
  // The papers' discrepancy grows with the spread of the points, but a match must mean one thing.
  for (std::size_t j = 0; j < test.targets.size(); ++j) {
    test.targets[j].discrepancy_sd = std::sqrt(setup_.settings.discrepancy.variance(
        test.targets[j], inside.variance_of_means(j, plan.estimates)));
  }
  result.trimming = cost_of_trimming(found.rate, matches_among(cut),
                                     std::max(0.0, loose_.volume / sample_.volume - 1));
  return result;
}

void Concluder::describe_conflict(Conclusion& result) const {
  const InputSpace& space = wide_.space();
  study_.progress().begin("looking for the conflict");
  result.match_rate = 0;
  result.conflict = explain_conflict(study_.learning_runs(), setup_.sampler, wide_, last_.region,
                                     last_.next, study_.seed("discrepancy"));
  result.fit = {false, result.conflict->targets};
  result.pressed_bounds = pressed_bounds(space, last_.region.points);
  const Matrix none(0, space.all().size());
  result.tables = FitDraws{none, std::vector<double>(), none}.tables(space);
}

void Concluder::describe_region(Conclusion& result) const {
  const InputSpace& space = wide_.space();
  const MatchingSettings& settings = setup_.settings;
  study_.progress().begin("drawing from the posterior");
  Random random = stream("posterior");
  PosteriorDraws posterior = setup_.posterior
                                 ? hand_over(study_, setup_, last_)
                                 : sample_posterior(wide_, loose_.points, settings.draws, random);
  if (!setup_.posterior)
    posterior.quality.doubts = doubts_about(posterior, wide_, study_.learning_runs());
  result.volume = sample_.volume;
  result.region = {sample_.log_volume_se, loose_.volume, last_.forecast,
                   input_ranges(space, sample_.points, posterior.points), posterior.quality};
  result.pressed_bounds = pressed_bounds(space, sample_.points);
  result.uncertainty_reduction = uncertainty_reduction(tight_, sample_.points);
  result.tables = FitDraws{space.inputs_at(posterior.points), posterior.log_likelihoods,
                           space.inputs_at(sample_.points)}
                      .tables(space);
  if (settings.tighten)
    result.tables.push_back(NamedTable::of_points("untrimmed", space, loose_.points));
  describe_matches(tight_.newest(), sample_.points, loose_.points, settings, study_.host(), random,
                   *result.region);
  const std::vector<std::string> missed =
      result.region->out_of_reach.value_or(std::vector<std::string>());
  result.fit = missed.empty() ? posterior.fit : FitAgreement{false, missed};
  result.region->best_fit = posterior.best_fit;
  const std::vector<double> scores = tight_.scores(posterior.points, 1);
  result.region->posterior_in_region =
      static_cast<double>(std::ranges::count_if(scores, [](double score) { return score <= 1; })) /
      static_cast<double>(scores.size());
}

Conclusion Concluder::conclude(const CheckPlan& plan) const {
  Conclusion result = check(plan);
  result.cutoffs = tight_.newest().cutoffs;
  if (wide_.failures) result.failures = wide_.failures->conclude(study_.store());
  if (last_.modes) {
    ModeRule& rule =
        result.modes.emplace(ModeRule{study_.problem().targets[last_.modes->target].name});
    (last_.modes->above ? rule.at_least : rule.at_most) = last_.modes->threshold;
  }
  last_.empty() ? describe_conflict(result) : describe_region(result);
  return result;
}

}  // namespace winnow::history_matching
