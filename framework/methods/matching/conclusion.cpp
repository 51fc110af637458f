#include "methods/matching/conclusion.hpp"

#include <algorithm>

#include "methods/matching/diagnosis.hpp"
#include "methods/matching/evidence.hpp"
#include "methods/matching/mass.hpp"
#include "methods/matching/posterior.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {
namespace {

/// Each point of a stage apart, even where integer inputs make two of them equal.
Observed observe_points(const Stage& stage, const Problem& problem,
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
  return Observed::of(runs, outputs.size());
}

Json measure_matches(const Stage& stage, const Problem& problem, const Settings& settings,
                     const std::optional<ModeSplit>& modes) {
  const Observed observed = observe_points(stage, problem, modes);
  const std::vector<double> none(problem.targets.size());
  std::vector<double> discrepancies;
  for (std::size_t j = 0; j < none.size(); ++j) {
    discrepancies.push_back(
        settings.discrepancy.variance(problem.targets[j], observed.variance_of_means(j, false)));
  }
  const auto points = static_cast<double>(observed.points.rows());
  const auto count_matches = [&](const std::vector<double>& allowed) {
    double matches = 0;
    for (std::size_t i = 0; i < observed.points.rows(); ++i) {
      matches += observed.implausibility(i, problem.targets, allowed) <= match_limit ? 1 : 0;
    }
    return matches;
  };
  Json misses = Json::object();
  for (std::size_t j = 0; j < none.size(); ++j) {
    const Target& target = problem.targets[j];
    misses[target.name] = std::ranges::count_if(observed.targets[j], [&](const Replicates& site) {
      return site.count == 0 ||
             implausibility(target.miss(site.mean),
                            square(target.sd) + discrepancies[j] + site.variance) > match_limit;
    });
  }
  const double matches = count_matches(discrepancies);
  return {{"match_rate", matches / points},
          {"match_rate_interval", proportion_interval(matches, points)},
          {"match_rate_no_discrepancy", count_matches(none) / points},
          {"verification_points", observed.points.rows()},
          {"verification_misses", misses}};
}

Json input_ranges(const InputSpace& space, const Matrix& region, const Matrix& posterior) {
  Json inputs = Json::object();
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const auto at = [&](const Matrix& draws, double probability) {
      return space.varied()[k].from_unit(quantile_of(draws.column(k), probability));
    };
    inputs[space.varied()[k].name] = {{"region", {at(region, 0), at(region, 1)}},
                                      {"median", at(posterior, 0.5)},
                                      {"interval_90", {at(posterior, 0.05), at(posterior, 0.95)}}};
  }
  return inputs;
}

/// The waves' own samples serve to place runs. This one is larger, so its volume is surer. It comes
/// down by the surprise first: implausibility alone leads to where the noise is greatest, and the
/// population may never find its way from there to the bulk of the region.
RegionSample sample_whole(const Setup& setup, const Wave& last, const Region& region,
                          Random& random) {
  const std::size_t count = std::clamp<std::size_t>(setup.settings.draws, 1000, 1900);
  RegionSample start = last.region;
  if (const double limit = region.newest().cutoffs.surprise; limit > 0) {
    const ScoreFunction score = [surprise = guarded_surprise(region), limit](const Matrix& points,
                                                                             double ceiling) {
      std::vector<double> scores = surprise(points, ceiling * limit);
      for (double& value : scores) value /= limit;
      return scores;
    };
    start = sample_region(setup.sampler, region.space(), {score, count, random()});
    if (start.level > 1) return last.region;
    start = as_start(start);
  }
  const bool afresh = setup.settings.overrule && region.newest().cutoffs.surprise == 0;
  const RegionSample whole = sample_region(
      setup.sampler, region.space(), {region.below(), count, random(), afresh ? nullptr : &start});
  return whole.level <= 1 ? whole : last.region;
}

}  // namespace

Result conclude(Study& study, const Setup& setup, const Wave& last, const Region& region,
                bool verify) {
  const InputSpace& space = region.space();
  const std::string after = " after " + Wave::key(last.number);
  // The surprise keeps runs from being wasted where they scatter wildly. But some points there are
  // all but sure to match, and the answer should hold them.
  Cutoffs cutoffs = last.tightened;
  cutoffs.relief = cutoffs.surprise > 0 && setup.settings.tighten ? 6 : 0;
  Result result{{{"volume", 0}, {"match_rate", 0}, {"cutoffs", cutoffs.to_json()}}};
  Json& facts = result.facts;
  if (region.failures) region.failures->conclude(study.store(), facts);
  if (last.modes) {
    facts["modes"] = {{"output", study.problem().targets[last.modes->target].name},
                      {last.modes->above ? "at_least" : "at_most", last.modes->threshold}};
  }
  if (last.empty()) {
    study.progress().begin("looking for the conflict");
    facts["conflict"] = explain_conflict(study, setup, region, last.region, last.next);
    facts["pressed_bounds"] = pressed_bounds(space, last.region.points);
    for (const char* name : {"non_implausible", "posterior"}) {
      result.tables.push_back(NamedTable::of_points(name, space, Matrix(0, space.dimension())));
    }
    return result;
  }

  study.progress().begin("drawing from the final region");
  const std::size_t draws = setup.settings.draws;
  Random random(study.seed("conclusion" + after));
  Region wide = region;
  wide.members.back().test.cutoffs.surprise += cutoffs.relief;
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
  const Posterior posterior = sample_posterior(wide, loose.points, draws, random);
  facts.update({{"volume", sample.volume},
                {"match_rate", nullptr},
                {"volume_log_se", sample.log_volume_se},
                {"volume_before_tightening", loose.volume},
                {"forecast_match_rate", last.forecast},
                {"inputs", input_ranges(space, sample.points, posterior.points)},
                {"posterior",
                 {{"sampler", posterior.sampler},
                  {"effective_sample_size", posterior.effective_size},
                  {"importance_effective_sample_size", posterior.importance_effective_size}}},
                {"pressed_bounds", pressed_bounds(space, sample.points)},
                {"uncertainty_reduction", uncertainty_reduction(tight, sample.points)}});
  result.tables = {NamedTable::of_points("non_implausible", space, sample.points),
                   NamedTable::of_points("posterior", space, posterior.points)};

  const auto size = setup.verification_size(last.deterministic);
  if (verify && size.first > 0) {
    const Stage& stage =
        study.simulate("verification" + after, "verification", Role::verification,
                       [&] { return Plan(sample.points.slice(0, size.first), size.second); });
    facts.update(measure_matches(stage, study.problem(), setup.settings, last.modes));
  }
  return result;
}

}  // namespace winnow::matching
