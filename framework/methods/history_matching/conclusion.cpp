#include "methods/history_matching/conclusion.hpp"

#include <algorithm>

#include "methods/history_matching/diagnosis.hpp"
#include "methods/history_matching/likelihood_level.hpp"
#include "methods/history_matching/posterior.hpp"
#include "methods/history_matching/training_set.hpp"
#include "numerics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// Each point of a stage apart, even where integer inputs make two of them equal.
ReplicateSummary observe_points(const Stage& stage, const Problem& problem,
                                const std::optional<ModeSplit>& modes) {
  Runs runs{Matrix(0, 1), Matrix(0, problem.targets.size())};
  std::vector<double> outputs(problem.targets.size());
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    if (stage.runs[i].status == RunStatus::missing) continue;
    for (std::size_t j = 0; j < outputs.size(); ++j)
      outputs[j] = stage.outputs(i, problem.targets[j].column);
    if (modes && !modes->holds(outputs)) std::ranges::fill(outputs, std::nan(""));
    runs.inputs.add_row(std::array{static_cast<double>(stage.runs[i].point)});
    runs.outputs.add_row(outputs);
  }
  ReplicateSummary observed = ReplicateSummary::of(runs, outputs.size());
  const std::vector<double> numbers = observed.points.column(0);
  observed.points = problem.space.unit_points_of(stage.inputs)
                        .select(std::vector<std::size_t>(numbers.begin(), numbers.end()));
  return observed;
}

void measure_matches(const Stage& stage, const Problem& problem, const MatchingSettings& settings,
                     const std::optional<ModeSplit>& modes, Conclusion& conclusion) {
  const ReplicateSummary observed = observe_points(stage, problem, modes);
  const std::vector<double> none(problem.targets.size());
  std::vector<double> discrepancies;
  for (std::size_t j = 0; j < none.size(); ++j) {
    discrepancies.push_back(
        settings.discrepancy.variance(problem.targets[j], observed.variance_of_means(j, false)));
  }
  const auto points = static_cast<double>(observed.points.rows());
  const double limit = match_limit(problem.targets);
  const auto count_matches = [&](const std::vector<double>& allowed) {
    double matches = 0;
    for (std::size_t i = 0; i < observed.points.rows(); ++i) {
      matches += observed.implausibility(i, problem.targets, allowed) <= limit ? 1 : 0;
    }
    return matches;
  };
  ByName<std::size_t> misses;
  for (std::size_t j = 0; j < none.size(); ++j) {
    const Target& target = problem.targets[j];
    std::size_t& count = misses.emplace_back(target.name, 0).second;
    for (std::size_t i = 0; i < observed.points.rows(); ++i) {
      const Replicates& site = observed.targets[j][i];
      const double variance =
          target.variance(site.mean, observed.points.row(i)) + discrepancies[j] + site.variance;
      count += site.count == 0 || implausibility(target.miss(site.mean), variance) > limit ? 1 : 0;
    }
  }
  const double matches = count_matches(discrepancies);
  const auto [low, high] = proportion_interval(matches, points);
  conclusion.match_rate = matches / points;
  conclusion.verification = {
      {low, high}, count_matches(none) / points, observed.points.rows(), misses};
}

ByName<InputPosterior> input_ranges(const InputSpace& space, const Matrix& region,
                                    const Matrix& posterior) {
  ByName<InputPosterior> inputs;
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const auto at = [&](const Matrix& draws, double probability) {
      return space.varied()[k].from_unit(quantile_of(draws.column(k), probability));
    };
    inputs.emplace_back(space.varied()[k].name,
                        InputPosterior{{at(region, 0), at(region, 1)},
                                       at(posterior, 0.5),
                                       {at(posterior, 0.05), at(posterior, 0.95)}});
  }
  return inputs;
}

/// The waves' own samples serve to place runs. This one is larger, so its volume is surer. It comes
/// down by the likelihood first: implausibility alone leads to where the noise is greatest, and the
/// population may never find its way from there to the bulk of the region.
RegionSample sample_whole(const MatchingSetup& setup, const Wave& last, const Region& region,
                          Random& random) {
  const std::size_t count =
      std::clamp<std::size_t>(setup.settings.draws, tuning::working_draws, tuning::largest_pool);
  RegionSample start = last.region;
  if (const double limit = region.newest().cutoffs.likelihood_cut; limit > 0) {
    const ScoreFunction score = [measure = guarded_negative_log_likelihood(region), limit](
                                    const Matrix& points, double ceiling) {
      std::vector<double> scores = measure(points, ceiling * limit);
      for (double& value : scores) value /= limit;
      return scores;
    };
    start = sample_region(setup.sampler, region.space(), {score, count, random()});
    if (start.level > 1) return last.region;
    start = as_start(start);
  }
  const bool afresh = setup.settings.overrule && region.newest().cutoffs.likelihood_cut == 0;
  const RegionSample whole = sample_region(
      setup.sampler, region.space(), {region.below(), count, random(), afresh ? nullptr : &start});
  return whole.level <= 1 ? whole : last.region;
}

}  // namespace

Conclusion conclude(Study& study, const MatchingSetup& setup, const Wave& last,
                    const Region& region, bool verify) {
  const InputSpace& space = region.space();
  const std::string after = " after " + Wave::key(last.number);
  // The likelihood cut keeps runs from being wasted where they scatter wildly. But some points
  // there are all but sure to match, and the answer should hold them.
  Cutoffs cutoffs = last.tightened;
  cutoffs.cut_allowance =
      cutoffs.likelihood_cut > 0 && setup.settings.tighten ? tuning::final_cut_allowance : 0;
  Conclusion result{.cutoffs = cutoffs};
  if (region.failures) result.failures = region.failures->conclude(study.store());
  if (last.modes) {
    ModeRule& rule =
        result.modes.emplace(ModeRule{study.problem().targets[last.modes->target].name});
    (last.modes->above ? rule.at_least : rule.at_most) = last.modes->threshold;
  }
  if (last.empty()) {
    study.progress().begin("looking for the conflict");
    result.match_rate = 0;
    result.conflict = explain_conflict(study.learning_runs(), setup.sampler, region, last.region,
                                       last.next, study.seed("discrepancy"));
    result.pressed_bounds = pressed_bounds(space, last.region.points);
    for (const char* name : {"non_implausible", "posterior"}) {
      result.tables.push_back(NamedTable::of_points(name, space, Matrix(0, space.dimension())));
    }
    return result;
  }

  study.progress().begin("drawing from the final region");
  const std::size_t draws = setup.settings.draws;
  Random random(study.seed("conclusion" + after));
  Region wide = region;
  wide.members.back().test.cutoffs.likelihood_cut += cutoffs.cut_allowance;
  const RegionSample loose = sample_whole(setup, last, wide, random);
  const RegionSample start = as_start(loose);
  RegionSample sample =
      sample_region(setup.sampler, space, {wide.within(cutoffs), draws, random(), &start});
  Region tight = region;
  tight.members.back().test.cutoffs = cutoffs;
  std::vector<std::size_t> order = first_indices(sample.points.rows());
  random.shuffle(order);
  sample.points = sample.points.select(order);

  study.progress().begin("drawing from the posterior");
  const PosteriorDraws posterior = sample_posterior(wide, loose.points, draws, random);
  result.volume = sample.volume;
  result.region = {sample.log_volume_se, loose.volume, last.forecast,
                   input_ranges(space, sample.points, posterior.points), posterior.quality};
  result.pressed_bounds = pressed_bounds(space, sample.points);
  result.uncertainty_reduction = uncertainty_reduction(tight, sample.points);
  result.tables = {NamedTable::of_points("non_implausible", space, sample.points),
                   NamedTable::of_points("posterior", space, posterior.points)};

  const auto size = setup.verification_size(last.deterministic);
  if (verify && size.first > 0) {
    const Stage& stage =
        study.simulate("verification" + after, "verification", Role::verification,
                       [&] { return Plan(sample.points.slice(0, size.first), size.second); });
    measure_matches(stage, study.problem(), setup.settings, last.modes, result);
  }
  return result;
}

}  // namespace winnow::history_matching
