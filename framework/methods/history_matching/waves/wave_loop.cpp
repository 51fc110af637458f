#include "methods/history_matching/waves/wave_loop.hpp"

#include <fmt/format.h>

#include "methods/history_matching/conclusion/conclusion.hpp"
#include "methods/history_matching/conclusion/handed_posterior.hpp"
#include "methods/history_matching/conclusion/posterior_doubts.hpp"
#include "methods/history_matching/strategies/strategy.hpp"
#include "methods/history_matching/waves/fit_wave.hpp"
#include "methods/history_matching/waves/schedule.hpp"
#include "methods/history_matching/waves/wave_design.hpp"
#include "methods/shared/words.hpp"
#include "numerics/outputs/replicates.hpp"
#include "runtime/inference/prior_cube.hpp"
#include "runtime/study/stored_audits.hpp"

namespace winnow::history_matching {
namespace {

/// The progress line for a wave. `runs` includes the runs that were made elsewhere.
std::string wave_line(const Wave& wave, std::size_t runs, std::size_t targets) {
  const WaveSummary& summary = wave.summary;
  std::string line =
      fmt::format("wave {:>2}: {:>6} runs, {} of {} outputs emulated, untrimmed volume {:.2g}",
                  summary.wave, runs, summary.outputs_emulated, targets, summary.volume);
  if (summary.runs == 0) return line;
  const bool measured = wave.deterministic || static_cast<double>(summary.runs) >=
                                                  tuning::replicates_for_own_variance *
                                                      static_cast<double>(summary.points);
  return line + fmt::format(", {}{} of the wave's points match{}", measured ? "" : "about ",
                            percent(summary.share_matching), measured ? "" : " (estimated)");
}

class WaveLoop {
 public:
  WaveLoop(Study& study, const MatchingSetup& setup)
      : study_(study),
        asked_(setup),
        setup_(setup),
        checks_(study, setup),
        space_(study.problem().space),
        region_(space_, study.host()) {
    Wave& feasible = waves_.emplace_back();
    feasible.deterministic = study.experiment().deterministic();
    if (!space_.constraints().empty()) {
      feasible.next = sample_region(
          setup.sampler, space_, {region_.below(), tuning::working_draws, study.seed("feasible")});
    }
  }

  MatchingResult run() {
    try {
      return finish(make_waves());
    } catch (const Waiting&) {
      return finish(MatchStop::waiting);
    }
  }

 private:
  MatchStop make_waves() {
    std::optional<MatchStop> reason;
    while (true) {
      reason = reason_to_stop(setup_.settings, waves_);
      if (reason && (reason != MatchStop::goal || !refuted())) break;
      setup_.settings.max_runs = checks_.for_waves(waves_.back().deterministic);
      if (!study_.store().has(Wave::key(waves_.size()))) {
        if ((reason = supply_runs())) break;
        Region& region = stored_region();
        region.failures = FailureMap::learn(study_, Wave::failures_key(waves_.size()));
        const WaveStep step{waves_.size(), study_.analysis_seed(), study_.host(),
                            study_.progress()};
        fit_wave(runs_so_far(), study_.problem(), setup_, waves_.back(), step, region)
            .save(study_.store(), region);
      }
      concluder_.reset();
      // Going on from the stored form makes a resumed study the same as an unbroken one.
      waves_.push_back(Wave::load(study_.store(), waves_.size()));
      study_.progress().say(wave_line(waves_.back(),
                                      waves_.back().summary.total_runs + study_.data_runs(),
                                      study_.problem().targets.size()));
    }
    return reason.value();
  }

  /// Checks a goal that was forecast. If the check falls short, the study aims higher and goes on.
  bool refuted() {
    const Wave& last = waves_.back();
    setup_.settings.max_runs = checks_.for_waves(last.deterministic);
    const bool went_on = study_.find(Wave::key(waves_.size())) != nullptr;
    if (!study_.makes_runs() || last.number >= asked_.settings.max_waves ||
        (!went_on && size().points == 0))
      return false;
    const Conclusion early = early_check();
    if (!early.verification) return false;
    // A check outside the budget is repeated only once, and only after a clear shortfall.
    const double found =
        checks_.apart() ? early.verification->match_rate_interval[1] : early.match_rate;
    if (found >= asked_.settings.goal ||
        (checks_.apart() && (refutations_ > 0 || !asked_.settings.verification_points)))
      return false;
    ++refutations_;
    study_.progress().say(
        fmt::format("check: {} match, short of the goal of {}, so the study goes on",
                    percent(early.match_rate), percent(asked_.settings.goal)));
    double& goal = setup_.settings.goal;
    goal = std::min(goal + (asked_.settings.goal - early.match_rate), (1 + goal) / 2);
    return true;
  }

  CheckPlan check_plan(bool early) const {
    const Wave& last = waves_.back();
    const CheckSize size = checks_.size(last, early);
    return {size, checks_.stage_key(last),
            !checks_.apart() && !last.deterministic &&
                static_cast<double>(size.replicates) < tuning::replicates_for_own_variance,
            checks_.apart()};
  }

  const Concluder& concluder() {
    if (!concluder_) concluder_.emplace(study_, setup_, waves_.back(), stored_region());
    return *concluder_;
  }

  std::string step_key(const char* step) const {
    return std::string(step) + " after " + Wave::key(waves_.back().number);
  }

  /// Checks the region without sampling the posterior, since the study may continue afterwards.
  Conclusion early_check() {
    if (study_.store().has(step_key("conclusion"))) return conclusion(true);
    return stored_step(study_.store(), step_key("early check"),
                       [&] { return concluder().check(check_plan(true)); });
  }

  Conclusion conclusion(bool verify) {
    return stored_step(study_.store(), step_key(verify ? "conclusion" : "outlook"), [&] {
      return concluder().conclude(verify ? check_plan(false) : CheckPlan());
    });
  }

  WaveRuns runs_so_far() const {
    const std::size_t scenarios = study_.problem().runs_per_set();
    WaveRuns runs{.all = study_.learning_runs(),
                  .own = {},
                  .total_runs = study_.training_runs() * scenarios,
                  .deterministic = study_.experiment().deterministic(),
                  .more_can_follow = study_.makes_runs()};
    runs.all.add(checks_.spent_checks());
    if (const Stage* stage = study_.find(Wave::key(waves_.size()))) {
      runs.own = study_.runs_of(*stage);
      runs.own_points = stage->inputs.rows();
      runs.own_runs = stage->runs.size() * scenarios;
    }
    return runs;
  }

  Region& stored_region() {
    if (waves_.size() == 1) return region_;
    const LoadFit load = [&](const SavedEmulator& saved) {
      const auto name = saved.plugin.at("name").get<std::string>();
      const auto found = std::ranges::find(setup_.emulators, name, &PluginInstance::name);
      const bool is_usual = found != setup_.emulators.end();
      Reader::require(is_usual ||
                      (setup_.precise_emulator && setup_.precise_emulator->name() == name));
      return Fit::load(is_usual ? *found : setup_.precise_emulator.value(),
                       study_.store().state(saved.key), study_.problem().emulated.size());
    };
    region_.members = load_tests(study_.store(), waves_.size() - 1, study_.problem(), load);
    region_.failures = FailureMap::load(study_, Wave::failures_key(waves_.size() - 1));
    return region_;
  }

  WaveSize size() const {
    return next_size(setup_, waves_, space_.dimension(), study_.spent_runs());
  }

  /// How many of the points that have been run lie where the next wave would look.
  std::size_t points_inside() {
    const Sites sites(study_.learning_runs().inputs);
    const double level = std::max(1.0, waves_.back().next.level);
    return std::ranges::count_if(stored_region().scores(sites.points, level),
                                 [&](double score) { return score <= level; });
  }

  /// Whether existing runs, from `data:` or an earlier analysis, can serve for the next wave.
  /// Enough must lie in the region, and the region must have dropped many that the last wave used.
  bool old_runs_suffice() {
    if (study_.needs_first_design() ||
        std::ranges::any_of(waves_, [](const Wave& wave) { return wave.summary.runs > 0; })) {
      return false;
    }
    const Wave& last = waves_.back();
    const std::size_t inside = points_inside();
    if (last.number > 0)
      return inside >= tuning::exact_points_per_input * space_.dimension() &&
             static_cast<double>(inside) <
                 tuning::refit_share * static_cast<double>(last.focus_points);
    const bool no_other = !study_.makes_runs() || size().points == 0;
    return inside >= (no_other ? tuning::least_spare_points
                               : tuning::old_points_for_first_wave * space_.dimension());
  }

  Plan plan() const {
    const auto [points, replicates] = size();
    const std::uint64_t seed = study_.seed(Wave::key(waves_.size()) + " design");
    if (waves_.size() == 1) {
      const std::size_t affordable =
          (setup_.settings.max_runs - std::min(setup_.settings.max_runs, study_.training_runs())) /
          replicates;
      if (!strategy_of(setup_.settings).follows_priors(setup_.settings, space_) ||
          setup_.design.own_size)
        return {setup_.design.generate(space_, points, affordable, seed), replicates};
      return {PriorCube(space_).design(setup_.design, points, affordable, study_.host(), seed),
              replicates};
    }
    const Wave& last = waves_.back();
    // Uniform draws from a region seldom come near data that are precise in many targets.
    const bool is_precise =
        setup_.posterior && setup_.is_precise(last.deterministic, study_.problem().targets.size());
    const std::size_t leading = is_precise ? points / tuning::points_per_leading_point : 0;
    Plan plan = plan_in_region(setup_, last, region_, {points - leading, replicates}, seed);
    if (leading > 0) plan.points.add_rows(points_of_posterior(study_, setup_, last, leading));
    plan.replicates.resize(plan.points.rows(), replicates);
    return plan;
  }

  /// Makes sure that the next wave has runs to learn from, or returns the reason to stop.
  std::optional<MatchStop> supply_runs() {
    const std::string key = Wave::key(waves_.size());
    if (study_.find(key) == nullptr) {
      if (old_runs_suffice()) return std::nullopt;
      if (size().points == 0) return MatchStop::budget;
      if (has_levelled_off(setup_.settings, waves_)) return MatchStop::levelled_off;
      // If the user's own runs fill the region, they have tested it as a second wave would.
      if (!study_.makes_runs() && waves_.size() > 1 &&
          points_inside() >= tuning::exact_points_per_input * space_.dimension()) {
        if (auto reason =
                reason_to_stop(setup_.settings, {waves_[0], waves_.back(), waves_.back()}))
          return reason;
      }
    }
    study_.simulate(key, key, Role::training, [&] {
      stored_region();
      return plan();
    });
    return std::nullopt;
  }

  MatchingResult finish(MatchStop reason) {
    const Wave& last = waves_.back();
    const bool verify = reason != MatchStop::waiting && study_.makes_runs();
    MatchingResult result{last.number == 0 ? Conclusion{.volume = last.next.volume}
                                           : conclusion(verify)};
    if (reason == MatchStop::goal &&
        (result.verification ? result.match_rate < asked_.settings.goal : refutations_ > 0))
      reason = MatchStop::unconfirmed;
    const bool unreachable =
        result.region && !result.region->out_of_reach.value_or(std::vector<std::string>()).empty();
    const double rate = std::isnan(result.match_rate) ? last.forecast : result.match_rate;
    const bool cut_short = is_cut_short(reason);
    for (const Wave& wave : std::span(waves_).subspan(1)) result.waves.push_back(wave.summary);
    result.status =
        reason == MatchStop::waiting                                   ? MatchStatus::waiting
        : cut_short && result.conflict_is_doubtful()                   ? MatchStatus::budget_spent
        : last.empty() || (!cut_short && (unreachable || rate == 0))   ? MatchStatus::no_match
        : rate >= tuning::least_match_rate || (rate > 0 && !cut_short) ? MatchStatus::matched
                                                                       : MatchStatus::budget_spent;
    result.stop_reason = reason;
    settle_reliability(result, audit_doubts(study_.store()));
    return result;
  }

  Study& study_;
  const MatchingSetup& asked_;
  MatchingSetup setup_;  ///< with the budget of the waves alone, and a goal that a check may raise
  CheckBudget checks_;
  std::size_t refutations_ = 0;
  const InputSpace& space_;
  Region region_;
  std::vector<Wave> waves_;             ///< by number; the first stands for the feasible set
  std::optional<Concluder> concluder_;  ///< for the last wave
};

}  // namespace

MatchingResult run_waves(Study& study, const MatchingSetup& setup) {
  return WaveLoop(study, setup).run();
}

}  // namespace winnow::history_matching
