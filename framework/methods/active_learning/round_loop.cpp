#include "methods/active_learning/round_loop.hpp"

#include <fmt/format.h>

#include "methods/active_learning/accuracy.hpp"
#include "methods/active_learning/prediction_map.hpp"
#include "methods/active_learning/start.hpp"
#include "runtime/emulation/emulator_choice.hpp"
#include "runtime/emulation/held_out.hpp"
#include "runtime/emulation/own_units.hpp"
#include "runtime/emulation/saved_emulator.hpp"
#include "runtime/host/space_view.hpp"

namespace winnow::active_learning {
namespace {

class RoundLoop {
 public:
  RoundLoop(Study& study, const LearningSetup& setup)
      : study_(study),
        setup_(setup),
        problem_(study.problem()),
        names_(problem_.emulated_names()),
        noisy_(make_start(study, setup)),
        history_(names_.size()) {
    Random random(study.seed("survey"));
    cover_ = Cover::of(SpaceView(problem_.space).space(), tuning::map_draws, study.host(), random);
  }

  LearningResult run() {
    for (std::size_t number = 1, quiet = 0;; ++number) {
      const std::string key = Round::key(number);
      if (!study_.store().has(key)) make_round(number).save(study_.store(), number);
      // Going on from the stored form makes a resumed study the same as an unbroken one.
      last_ = Round::load(study_.store(), number);
      quiet = note_round(number) ? quiet + 1 : 0;

      const std::size_t left = setup_.runs_left(noisy_, study_.training_runs());
      if (study_.find(key) == nullptr) {
        if (last_.next.points.empty()) return finish(number, LearningStop::exhausted);
        if (quiet >= setup_.settings.quiet_rounds &&
            last_.runs >= tuning::least_runs_per_input * (setup_.dimension + 1))
          return finish(number, LearningStop::thresholds);
        if (left == 0) return finish(number, LearningStop::budget);
      }
      const Stage& stage = study_.simulate(
          key, key, Role::training, [&] { return affordable_plan(study_, last_.next, left); });
      history_.add(last_, study_.runs_of(stage, true));
      fit_.reset();
    }
  }

 private:
  std::vector<Runs> batches() const {
    std::vector<Runs> all;
    for (const Stage& stage : study_.stages()) {
      if (stage.role != Role::verification) all.push_back(study_.runs_of(stage, true));
    }
    return all;
  }

  Training training(std::size_t number) const {
    Runs runs = study_.learning_runs();
    const bool exact = setup_.known_exact || each_output_repeats(runs, Sites(runs.inputs));
    return {std::move(runs), study_.seed(Round::key(number) + " fit"), exact};
  }

  PredictionMap fit_and_map(std::size_t number) {
    if (!fit_) {
      study_.progress().begin(Round::key(number) + ": fitting " + setup_.emulator.name());
      fit_ = Fit::train(setup_.emulator, training(number), problem_.series_to_join());
    }
    Runs tried;
    for (const Runs& batch : batches()) tried.add(batch);
    return {fit_.value(), problem_.space, cover_, tried, study_.host()};
  }

  Round make_round(std::size_t number) {
    const PredictionMap map = fit_and_map(number);
    const Fit& fit = fit_.value();
    Round round{.runs = study_.learning_runs().size(),
                .acquisition_state = last_.acquisition_state};
    std::vector<double> se_thresholds;
    std::vector<double> range_thresholds;
    for (std::size_t j = 0; j < names_.size(); ++j)
      round.outputs.push_back(map.uncertainty(j, setup_.settings));
    // A series is one quantity, so all its times share the widest threshold: its flat ends need no
    // more accuracy than its peak.
    for (const auto& times :
         setup_.settings.se_thresholds.empty() ? problem_.series_to_join() : SeriesColumns()) {
      const OutputUncertainty widest = round.outputs[std::ranges::max(
          times, {}, [&](std::size_t j) { return std::fmax(0, round.outputs[j].se_threshold); })];
      for (const std::size_t j : times)
        std::tie(round.outputs[j].se_threshold, round.outputs[j].range_threshold) =
            std::pair(widest.se_threshold, widest.range_threshold);
    }
    for (const OutputUncertainty& uncertainty : round.outputs) {
      // A threshold of 0 is never met, but must still serve as a unit.
      const double least = 1e-6 * (uncertainty.largest_se > 0 ? uncertainty.largest_se : 1);
      se_thresholds.push_back(std::max(least, uncertainty.se_threshold));
      range_thresholds.push_back(std::max(least, uncertainty.range_threshold));
    }
    const std::size_t batch =
        setup_.settings.batch > 0
            ? setup_.settings.batch
            : std::max(tuning::least_batch,
                       round.runs / (noisy_ ? tuning::noisy_batch_divisor : tuning::batch_divisor));
    const std::vector<Runs> told = batches();
    Json notes = Json::object();
    round.next = ask_for_runs(
        study_.experiment().instantiate(WINNOW_KIND_ACQUISITION, setup_.acquisition),
        problem_.space,
        {fit, told, batch, study_.seed(Round::key(number)), se_thresholds, range_thresholds},
        NoteTaker(notes, names_), round.acquisition_state);
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const Json& range = notes["outputs"][names_[j]][WINNOW_NOTE_RANGE];
      if (range.is_number()) round.outputs[j].largest_range = range;
    }
    round.expected = in_own_units(predict_all(fit, {round.next.points}, study_.host()), fit);
    return round;
  }

  /// Adds the last round to the summary and the log. Returns whether it met all thresholds.
  bool note_round(std::size_t number) {
    RoundSummary& summary =
        rounds_.emplace_back(RoundSummary{number, last_.runs * problem_.runs_per_set()});
    std::size_t worst = 0;
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const OutputUncertainty& uncertainty = last_.outputs[j];
      const OutputAccuracy accuracy = history_.accuracy(j, uncertainty);
      summary.quiet &= accuracy.within_thresholds;
      summary.outputs.emplace_back(names_[j], accuracy);
      const OutputUncertainty& other = last_.outputs[worst];
      if (!(uncertainty.largest_se * other.se_threshold <=
            other.largest_se * uncertainty.se_threshold) &&
          uncertainty.largest_se > 0)
        worst = j;
    }
    const OutputAccuracy& shown = summary.outputs[worst].second;
    study_.progress().say(fmt::format(
        "round {:>2}: {:>5} runs, largest standard error of {} {:.3g} (threshold {:.3g})", number,
        summary.runs, names_[worst], shown.largest_se, shown.se_threshold));
    return summary.quiet;
  }

  FinalEmulator conclude(std::size_t number) {
    fit_and_map(number);
    const Training all = training(number);
    CheckedFit own{fit_.value(), EmulatorDiagnostics(names_)};
    own.diagnostics.leave_one_out(own.fit, all, study_.host());
    const auto [fit, diagnostics] = better_of_rivals(std::move(own), all, {}, study_);
    fit_ = fit;
    const PredictionMap map = fit_and_map(number);
    save_emulator(study_.store(), fit);
    ByName<Extremes> best;
    Random random(study_.seed("best"));
    for (std::size_t j = 0; j < names_.size(); ++j) {
      if (std::isnan(last_.outputs[j].largest_se)) continue;
      best.emplace_back(names_[j], Extremes{map.extreme(j, 1, random), map.extreme(j, -1, random)});
    }
    return {best,
            map.failing_share(),
            Sites(study_.learning_runs().inputs).size(),
            ValidatedEmulator::of(fit, diagnostics, problem_),
            {diagnostics.table()}};
  }

  LearningResult finish(std::size_t number, LearningStop reason) {
    const std::string key = "conclusion after " + Round::key(number);
    return {stored_step(study_.store(), key, [&] { return conclude(number); }),
            reason == LearningStop::budget ? LearningStatus::budget_spent
            : rounds_.back().quiet         ? LearningStatus::converged
                                           : LearningStatus::stalled,
            reason, rounds_.back().outputs, rounds_};
  }

  Study& study_;
  const LearningSetup& setup_;
  const Problem& problem_;
  std::vector<std::string> names_;
  bool noisy_;
  ValidationHistory history_;
  Cover cover_;
  Round last_;
  std::optional<Fit> fit_;  ///< the fit to all runs so far, if this process has made it
  std::vector<RoundSummary> rounds_;
};

}  // namespace

LearningResult run_rounds(Study& study, const LearningSetup& setup) {
  return RoundLoop(study, setup).run();
}

}  // namespace winnow::active_learning
