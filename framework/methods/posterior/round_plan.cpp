#include "methods/posterior/round_plan.hpp"

#include "methods/posterior/doubts.hpp"
#include "methods/posterior/emulated/emulated_likelihood.hpp"
#include "methods/posterior/tuning.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::posterior {
namespace {

std::size_t share_of(double share, std::size_t count) {
  return static_cast<std::size_t>(share * static_cast<double>(count));
}

}  // namespace

bool RoundPlanner::suits_small_rounds() const {
  return setup_.emulator && setup_.settings.least_runs == 0;
}

bool RoundPlanner::is_fitted_slowly() const {
  const auto is_it = [&](const std::optional<PluginInstance>& emulator) {
    return emulator && needs_many_runs(*emulator) && !rounds_.empty() &&
           rounds_.back().report.used(emulator->name());
  };
  return is_it(setup_.emulator) || is_it(setup_.rival);
}

bool RoundPlanner::needs_pilot() const {
  const bool has_own_design =
      setup_.design.points > 0 || setup_.design.own_size || setup_.design.replicates > 1;
  return suits_small_rounds() && !has_own_design && !study_.experiment().deterministic() &&
         study_.spent_runs() + tuning::least_runs + 2 * tuning::pilot_pairs <=
             setup_.settings.max_runs;
}

Plan RoundPlanner::pilot() const {
  Random random(study_.seed("pilot"));
  // With correlated priors, some draws may be infeasible.
  const Matrix draws = cube_.feasible(cube_.draw(tuning::round_runs, study_.host(), random));
  return {cube_.unit_points(draws.slice(0, std::min(draws.rows(), tuning::pilot_pairs))), 2};
}

bool RoundPlanner::has_slight_noise() const {
  const CompleteRuns complete = CompleteRuns::of(study_, cube_);
  const StatedLikelihood stated(complete.problem.targets, setup_.observations(), complete.runs,
                                study_.experiment().deterministic());
  const ReplicateNoise noise =
      ReplicateNoise::of(complete.runs, stated, study_.experiment().deterministic());
  return noise.none || noise.ratio.value_or(1) < 1;
}

std::size_t RoundPlanner::usual_size() const {
  const std::size_t usual =
      std::max(tuning::round_runs, tuning::round_runs_per_input * cube_.space().dimension());
  return std::min(usual,
                  std::max(tuning::least_runs, setup_.settings.max_runs / tuning::least_rounds));
}

std::size_t RoundPlanner::first_size() const {
  const std::size_t usual = 3 * usual_size() / 2;
  if (!suits_small_rounds() || !has_slight_noise()) return usual;
  // Every choice must be run a few times, since none says anything of another.
  std::size_t size = tuning::first_emulated_runs(cube_.space().dimension());
  for (const InputRange& input : cube_.space().varied()) size += 2 * input.values.size();
  return std::min(usual, size);
}

std::size_t RoundPlanner::later_size() const {
  const std::optional<EmulationReport>& emulation = rounds_.back().report.emulation;
  const std::size_t spent = study_.spent_runs();
  if (study_.needs_first_design() && study_.own_training_runs() == 0) return first_size();
  // While the emulator's error rules, many small steps get further than a few large ones.
  if (suits_small_rounds() && emulation && !is_fitted_slowly() &&
      (emulation->noise_free || emulation->uncertainty > 2 * tuning::unresolved_uncertainty))
    return std::max(tuning::emulated_round_runs(cube_.space().dimension()),
                    share_of(tuning::emulated_growth, spent));
  return std::max(usual_size(), share_of(tuning::growth, spent));
}

std::size_t RoundPlanner::next_size() const {
  const std::size_t left =
      setup_.settings.max_runs - std::min(setup_.settings.max_runs, study_.spent_runs());
  // A large table may fill the default budget and still leave gaps that only new runs can close.
  if (left == 0 && !setup_.budget_given && !rounds_.empty() && study_.data_runs() > 0 &&
      study_.own_training_runs() < setup_.settings.max_runs &&
      (rounds_.back().report.has_unexplored() ||
       rounds_.back().report.runs_within < tuning::least_runs_within))
    return later_size();
  const std::size_t size =
      std::max(setup_.settings.least_runs, rounds_.empty() ? first_size() : later_size());
  return 2 * left < 3 * size ? left : size;
}

std::size_t RoundPlanner::working_population(bool is_emulated) const {
  const std::size_t next =
      std::max(share_of(tuning::growth, study_.spent_runs()), setup_.settings.least_runs);
  const std::size_t least =
      is_emulated ? usual_size() / Populations::count / 2
                  : std::max(tuning::working_population,
                             tuning::working_population_per_input * cube_.space().dimension());
  return std::max(least, std::min(next, tuning::largest_round) / Populations::count);
}

bool RoundPlanner::old_runs_suffice() const {
  if (study_.own_training_runs() > 0 && setup_.handed_over_at.empty()) return false;
  if (study_.needs_first_design())
    return rounds_.empty() && next_size() > 0 &&
           CompleteRuns::of_earlier_part(study_, cube_).scores.rows() >=
               std::min(usual_size(), first_size());
  const Matrix scores = CompleteRuns::of(study_, cube_).scores;
  if (rounds_.empty())
    return scores.rows() >=
           (study_.makes_runs() ? std::min(usual_size(), first_size()) : tuning::least_runs);
  const PosteriorRound& last = rounds_.back();
  // An emulator has weighed all runs already, and an unexplored part needs new ones.
  if (last.report.emulation || last.report.has_unexplored()) return false;
  return last.next_region(cube_).rows_within(scores, tuning::round_runs).size() <
         share_of(tuning::refit_share, last.report.runs_fitted);
}

std::size_t RoundPlanner::pairs_in(std::size_t size) const {
  if (!setup_.emulator || study_.experiment().deterministic()) return 0;
  // One pair is enough to notice noise that sets in near the data.
  const bool noise_free = !rounds_.empty() && !rounds_.back().claims().empty();
  const std::size_t usual =
      std::max(tuning::checked_pairs, is_fitted_slowly() ? size / tuning::runs_per_pair : 0);
  return std::min(noise_free ? 1 : usual, size / 6);
}

Plan RoundPlanner::first_plan(std::size_t size, std::uint64_t seed) const {
  const std::size_t replicates = std::clamp<std::size_t>(setup_.design.replicates, 1, size);
  const std::size_t left = setup_.settings.max_runs - study_.spent_runs();
  const bool has_own_size = setup_.design.points > 0 || setup_.design.own_size;
  const std::size_t pairs = replicates > 1 || has_own_size || study_.own_training_runs() > 0
                                ? 0
                                : std::min(pairs_in(size), tuning::pilot_pairs);
  Plan plan(cube_.design(setup_.design, (size - pairs) / replicates, (left - pairs) / replicates,
                         study_.host(), seed),
            replicates);
  std::fill_n(plan.replicates.begin(), std::min(pairs, plan.replicates.size()), 2);
  return plan;
}

Plan RoundPlanner::plan(Matrix leads) const {
  const std::size_t size = next_size();
  const std::uint64_t seed = study_.seed(setup_.round_key(rounds_.size() + 1) + " design");
  if (rounds_.empty()) return first_plan(size, seed);

  const PosteriorRound& last = rounds_.back();
  std::size_t most_leads = last.report.has_unexplored() ? size / 2 : size / 3;
  if (!last.answer.fit.agrees && is_searching(last, cube_.space())) {
    // The mode that gives the data may lie anywhere.
    Random random(seed);
    most_leads = size / 2;
    leads.add_rows(cube_.feasible(cube_.draw(most_leads, study_.host(), random)));
  }
  leads = leads.slice(0, std::min(leads.rows(), most_leads));
  const std::size_t pairs = pairs_in(size);
  const std::size_t drawn = size - pairs - leads.rows();
  // Runs at the draws check the posterior, so a small round gives them more than half.
  const std::size_t least_own = last.report.emulation ? tuning::least_checked_runs : 0;
  const std::size_t broad = std::min(drawn / 2, drawn - std::min(drawn, least_own));
  Matrix points;
  std::vector<std::uint64_t> replicates;
  for (std::size_t i = 0; i < drawn - broad; ++i) {
    points.add_row(last.draws().row(i % last.draws().rows()));
    replicates.push_back(i < pairs ? 2 : 1);
    if (i >= broad) continue;
    points.add_row(last.broad_draws().row(i % last.broad_draws().rows()));
    replicates.push_back(1);
  }
  points.add_rows(leads);
  replicates.resize(points.rows(), 1);
  return {cube_.unit_points(points), replicates};
}

}  // namespace winnow::posterior
