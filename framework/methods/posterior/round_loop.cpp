#include "methods/posterior/round_loop.hpp"

#include <fmt/format.h>

#include "methods/posterior/doubts.hpp"
#include "methods/posterior/emulated/emulated_round.hpp"
#include "methods/posterior/learned/learned_round.hpp"
#include "methods/posterior/round_plan.hpp"
#include "methods/posterior/shape.hpp"
#include "methods/posterior/sharpness.hpp"
#include "methods/posterior/tuning.hpp"
#include "methods/posterior/unexplored.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/model_fit.hpp"
#include "runtime/inference/populations.hpp"
#include "runtime/study/stored_audits.hpp"

namespace winnow::posterior {
namespace {

std::string round_line(const RoundReport& report) {
  const std::string line = fmt::format("round {:>2}: {:>6} runs", report.round, report.runs);
  if (report.weights.empty()) return line + ", too few to learn from";
  if (report.emulation)
    return line +
           fmt::format(", {} within the posterior, outputs emulated to {:.2f} sd of the data",
                       report.runs_within, report.emulation->uncertainty);
  return line + fmt::format(", {} fitted, {} within the posterior, fits differ by {:.2f} sd",
                            report.runs_fitted, report.runs_within, report.fold_shift);
}

/// Those within the ranges and the constraints, whether or not their runs failed.
Matrix rows_of_data(const Study& study) {
  const Stage* data = study.find("data");
  const Matrix rows = data != nullptr ? study.runs_of(*data, true).inputs : Matrix();
  const std::vector<double> violations = study.problem().space.violation(rows);
  return rows.select(indices_where(rows.rows(), [&](std::size_t i) {
    return violations[i] == 0 &&
           std::ranges::all_of(rows.row(i), [](double u) { return u >= 0 && u <= 1; });
  }));
}

/// A round's likelihood, of whichever kind suits the runs, with the checks that both kinds share.
class JudgedFit {
 public:
  explicit JudgedFit(const RoundStart& start) : number_(start.number()), cube_(start.cube) {
    Study& study = start.study;
    const bool is_of_earlier_part =
        number_ == 1 && study.needs_first_design() && study.own_training_runs() == 0;
    const CompleteRuns complete = is_of_earlier_part
                                      ? CompleteRuns::of_earlier_part(study, start.cube)
                                      : CompleteRuns::of(study, start.cube);
    fit_ = emulate_outputs(start, complete, noise_pattern_);
    is_emulated_ = fit_ != nullptr;
    if (!is_emulated_) fit_ = learn_likelihood(start, complete);
    sharpness_ = check_last_draws(start, complete);
    if (study.data_runs() == 0 || !start.cube.table().empty()) return;
    Random random(study.seed(start.key() + " unexplored"));
    unexplored_ =
        UnexploredPart::of(tried_scores(study, start.cube), start.cube, study.host(), random);
  }

  std::size_t number() const { return number_; }
  bool is_emulated() const { return is_emulated_; }

  PosteriorRound draw(std::size_t population, bool is_final) const {
    PosteriorRound round = fit_->draw(population, is_final);
    if (sharpness_) round.answer.posterior.sharpness = sharpness_;
    if (auto names = noise_pattern_.unheard_inputs(cube_.scores(round.draws()), cube_.space());
        !names.empty())
      round.report.unheard_inputs = std::move(names);
    if (!unexplored_) return round;
    round.report.unexplored = unexplored_->share;
    if (round.report.has_unexplored()) {
      std::erase_if(round.tables, [](const NamedTable& table) { return table.name == "leads"; });
      round.tables.push_back({"leads", round.tables[0].columns, unexplored_->points});
    }
    return round;
  }

 private:
  /// A run that failed has explored its place too.
  static Matrix tried_scores(const Study& study, const PriorCube& cube) {
    Matrix tried;
    for (const Stage& stage : study.stages()) {
      const Matrix scores = cube.scores_of_runs(study.runs_of(stage, true).inputs);
      for (std::size_t i = 0; i < scores.rows(); ++i) {
        if (std::isfinite(squared_length(scores.row(i)))) tried.add_row(scores.row(i));
      }
    }
    return tried;
  }

  std::size_t number_;
  const PriorCube& cube_;
  NoisePattern noise_pattern_;
  bool is_emulated_ = false;
  std::unique_ptr<RoundFit> fit_;
  std::optional<Sharpness> sharpness_;
  std::optional<UnexploredPart> unexplored_;
};

class PosteriorLoop {
 public:
  PosteriorLoop(Study& study, const PosteriorSetup& setup)
      : study_(study),
        setup_(setup),
        cube_(study.problem().space, setup.settings.prior_is_data ? rows_of_data(study) : Matrix()),
        planner_(study, setup, cube_, rounds_) {}

  PosteriorResult run() {
    try {
      return finish(make_rounds());
    } catch (const Waiting&) {
      return finish(PosteriorStatus::waiting);
    }
  }

 private:
  PosteriorStatus make_rounds() {
    while (true) {
      const std::string key = setup_.round_key(rounds_.size() + 1);
      bool has_runs = study_.find(key) != nullptr;
      const bool is_new = !has_runs && !study_.store().has(key);
      if (is_new && converged())
        return study_.makes_runs() ? PosteriorStatus::converged : PosteriorStatus::data_used;
      if (is_new && !planner_.old_runs_suffice()) {
        if (data_suffice()) return PosteriorStatus::data_used;
        if (rounds_.empty() && (study_.find(pilot_key) != nullptr || planner_.needs_pilot()))
          study_.simulate(
              pilot_key, pilot_key, Role::training, [&] { return planner_.pilot(); }, true);
        has_runs = planner_.next_size() > 0;
        if (!has_runs && !rounds_.empty()) return PosteriorStatus::budget_spent;
      }
      if (has_runs) study_.simulate(key, key, Role::training, [&] { return plan(); });
      rounds_.push_back(stored_step(study_.store(), key, [&] {
        const JudgedFit& fitted = fit(rounds_.size() + 1);
        return fitted.draw(planner_.working_population(fitted.is_emulated()), false);
      }));
      if (setup_.handed_over_at.empty()) study_.progress().say(round_line(rounds_.back().report));
    }
  }

  const PosteriorRound* round_before(std::size_t number) const {
    return number > 1 ? &rounds_[number - 2] : nullptr;
  }

  /// The latest fit is cached for the final draws. A resumed study recomputes the same fit.
  const JudgedFit& fit(std::size_t number) {
    if (!fit_ || fit_->number() != number)
      fit_.emplace(RoundStart{study_, setup_, cube_, round_before(number)});
    study_.progress().begin(setup_.round_key(number) + ": drawing");
    return *fit_;
  }

  std::vector<PosteriorDoubt> doubts_of(const PosteriorRound& last) const {
    return doubts_about(last, round_before(rounds_.size()), study_, cube_);
  }

  bool trusted() { return !rounds_.empty() && doubts_of(final_draws()).empty(); }

  bool needs_runs(const PosteriorRound& round) const {
    return is_searching(round, cube_.space()) ||
           std::ranges::count(doubts_of(round), PosteriorDoubt::few_runs, &PosteriorDoubt::cause) >
               0;
  }

  /// Whether an emulated round's own few draws leave no doubt, so that the final draws must decide.
  bool looks_finished() const {
    const std::optional<EmulationReport>& emulation = rounds_.back().report.emulation;
    // One more round must confirm a fit to the analysis's own first design. A fit to runs that lack
    // some targets only shows where that design should go.
    const bool is_unconfirmed =
        rounds_.size() == 1 && (study_.own_training_runs() > 0 || study_.needs_first_design());
    return emulation && !is_unconfirmed &&
           emulation->uncertainty < tuning::uncertainty_per_tolerance * setup_.settings.tolerance &&
           emulation->width_error < tuning::width_error_per_tolerance * setup_.settings.tolerance &&
           !needs_runs(rounds_.back());
  }

  /// Whether more runs would change nothing.
  bool converged() {
    if (rounds_.empty()) return false;
    const double tolerance = setup_.settings.tolerance;
    if (looks_finished()) {
      const PosteriorRound last = final_draws();
      return !needs_runs(last) &&
             last.report.mean_error() < tuning::mean_error_per_tolerance * tolerance;
    }
    const auto settled = [&](const PosteriorRound& round) {
      return !round.report.weights.empty() && !round.report.emulation &&
             round.report.fold_spread < tolerance;
    };
    return rounds_.size() > 2 && std::all_of(rounds_.end() - 2, rounds_.end(), settled) &&
           trusted();
  }

  /// With no model and no budget, more runs are asked for only if the answer needs them.
  bool data_suffice() { return !study_.makes_runs() && !setup_.budget_given && trusted(); }

  Plan plan() {
    // The study is about to wait for these runs, so store the answer of the current fit first.
    if (study_.experiment().simulator() == nullptr && !rounds_.empty()) final_draws();
    if (rounds_.empty()) return planner_.plan({});
    return planner_.plan((looks_finished() ? final_draws() : rounds_.back()).leads());
  }

  /// The full-size sample from the last round's fit.
  PosteriorRound final_draws() {
    const std::size_t each = Populations::size_for(setup_.settings.draws);
    return stored_step(study_.store(), "draws after " + setup_.round_key(rounds_.size()), [&] {
      return fit(rounds_.size()).draw(std::max(each, tuning::least_final_population), true);
    });
  }

  bool may_be_point(const PosteriorRound& last) const {
    const ObservationModel model = setup_.observations();
    return last.report.emulation && last.report.emulation->noise_free &&
           std::ranges::any_of(study_.problem().targets,
                               [&](const Target& target) { return model.is_exact(target); });
  }

  PosteriorResult finish(PosteriorStatus status) {
    PosteriorResult result{status};
    if (rounds_.empty()) return result;
    const PosteriorRound last = final_draws();
    for (const PosteriorRound& round : rounds_) result.rounds.push_back(round.report);
    result.rounds.back() = last.report;
    PosteriorVerdict& verdict = result.answer.emplace(last.answer).posterior;
    std::vector<PosteriorDoubt> doubts = doubts_of(last);
    // That a model cannot give the data is just what a low evidence says.
    if (std::ranges::count(doubts, PosteriorDoubt::misfit, &PosteriorDoubt::cause) <
            std::ssize(doubts) ||
        !audit_doubts(study_.store()).empty())
      verdict.evidence.reset();
    for (std::string& text : audit_doubts(study_.store()))
      doubts.push_back({PosteriorDoubt::misfit, std::move(text)});
    for (const PosteriorDoubt& doubt : doubts) verdict.doubts.push_back(doubt.text);
    verdict.reliable = doubts.empty();
    if (!verdict.reliable) verdict.advice = advice_on(doubts, result, study_);
    verdict.shape = shape_of(last.draws(), cube_, may_be_point(last));
    const std::size_t kept = setup_.settings.draws;
    verdict.effective_sample_size =
        std::min(verdict.effective_sample_size, static_cast<double>(kept));

    const InputSpace& space = cube_.space();
    const std::span logs = last.log_likelihoods().first(kept);
    const Matrix points = cube_.unit_points(last.draws().slice(0, kept));
    result.tables =
        FitDraws{space.inputs_at(points), std::vector(logs.begin(), logs.end())}.tables(space);
    return result;
  }

  static constexpr const char* pilot_key = "pilot";

  Study& study_;
  const PosteriorSetup& setup_;
  PriorCube cube_;
  /// A fit points to the round before it, so rounds must stay where they are.
  std::deque<PosteriorRound> rounds_;
  RoundPlanner planner_;
  std::optional<JudgedFit> fit_;
};

}  // namespace

PosteriorResult run_rounds(Study& study, const PosteriorSetup& setup) {
  return PosteriorLoop(study, setup).run();
}

Matrix points_to_run(Study& study, const PosteriorSetup& setup, std::size_t count) {
  const PriorCube cube(study.problem().space);
  const PosteriorRound round =
      JudgedFit({study, setup, cube, nullptr}).draw(Populations::size_for(count), false);
  Matrix points = round.leads().slice(0, std::min(round.leads().rows(), count / 3));
  for (std::size_t i = 0; points.rows() < count; ++i)
    points.add_row((i % 2 == 0 ? round.draws() : round.broad_draws()).row(i / 2));
  return cube.unit_points(points);
}

}  // namespace winnow::posterior
