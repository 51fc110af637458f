#include "methods/posterior/round_loop.hpp"

#include <fmt/format.h>

#include "methods/posterior/doubts.hpp"
#include "methods/posterior/tuning.hpp"
#include "runtime/inference/model_fit.hpp"
#include "runtime/inference/populations.hpp"
#include "runtime/study/stored_audits.hpp"

namespace winnow::posterior {
namespace {

std::string round_line(const RoundReport& report) {
  const std::string line = fmt::format("round {:>2}: {:>6} runs", report.round, report.runs);
  if (report.weights.empty()) return line + ", too few to learn from";
  return line + fmt::format(", {} fitted, {} within the posterior, fits differ by {:.2f} sd",
                            report.runs_fitted, report.runs_within, report.fold_shift);
}

class PosteriorLoop {
 public:
  PosteriorLoop(Study& study, const PosteriorSetup& setup)
      : study_(study), setup_(setup), cube_(study.problem().space) {}

  PosteriorResult run() {
    try {
      return finish(make_rounds());
    } catch (const Waiting&) {
      return finish(PosteriorStatus::waiting);
    }
  }

 private:
  PosteriorStatus make_rounds() {
    while (!converged()) {
      const std::string key = PosteriorRound::key(rounds_.size() + 1);
      bool has_runs = study_.find(key) != nullptr;
      if (!has_runs && !study_.store().has(key) && !old_runs_suffice()) {
        if (data_suffice()) return PosteriorStatus::data_used;
        has_runs = next_size() > 0;
        if (!has_runs && !rounds_.empty()) return PosteriorStatus::budget_spent;
      }
      if (has_runs) study_.simulate(key, key, Role::training, [&] { return plan(); });
      rounds_.push_back(stored_step(study_.store(), key, [&] {
        return fit(rounds_.size() + 1).draw(working_population(), 1);
      }));
      study_.progress().say(round_line(rounds_.back().report));
    }
    return PosteriorStatus::converged;
  }

  const PosteriorRound* round_before(std::size_t number) const {
    return number > 1 ? &rounds_[number - 2] : nullptr;
  }

  /// The latest fit is cached for the final draws. A resumed study recomputes the same fit.
  const RoundFit& fit(std::size_t number) {
    if (!fit_ || fit_->number() != number)
      fit_ = std::make_unique<RoundFit>(study_, setup_, cube_, round_before(number));
    return *fit_;
  }

  bool trusted() {
    return !rounds_.empty() &&
           doubts_about(final_draws(), round_before(rounds_.size()), cube_).empty();
  }

  bool converged() {
    const auto settled = [&](const PosteriorRound& round) {
      return !round.report.weights.empty() && round.report.fold_spread < setup_.settings.tolerance;
    };
    return rounds_.size() > 2 && std::all_of(rounds_.end() - 2, rounds_.end(), settled) &&
           trusted();
  }

  /// With no model and no budget, more runs are asked for only if the answer needs them.
  bool data_suffice() { return !study_.makes_runs() && !setup_.budget_given && trusted(); }

  std::size_t usual_size() const {
    const std::size_t usual =
        std::max(tuning::round_runs, tuning::round_runs_per_input * cube_.space().dimension());
    return std::min(usual,
                    std::max(tuning::least_runs, setup_.settings.max_runs / tuning::least_rounds));
  }

  std::size_t next_size() const {
    const std::size_t spent = study_.spent_runs();
    const std::size_t left = setup_.settings.max_runs - std::min(setup_.settings.max_runs, spent);
    const auto grown = static_cast<std::size_t>(tuning::growth * static_cast<double>(spent));
    const std::size_t size =
        std::max(setup_.settings.least_runs,
                 rounds_.empty() ? 3 * usual_size() / 2 : std::max(usual_size(), grown));
    return 2 * left < 3 * size ? left : size;
  }

  /// A population size that gives enough draws to place the next round's runs.
  std::size_t working_population() const {
    const auto next =
        static_cast<std::size_t>(tuning::growth * static_cast<double>(study_.spent_runs()));
    return std::max({tuning::working_population,
                     tuning::working_population_per_input * cube_.space().dimension(),
                     std::min(std::max(next, setup_.settings.least_runs), tuning::largest_round) /
                         Populations::count});
  }

  /// Whether existing runs, from `data:` or an earlier analysis, can serve for the next round. The
  /// first needs enough of them; a later one needs a region that drops many of the last fit's runs.
  bool old_runs_suffice() const {
    if (study_.own_training_runs() > 0) return false;
    if (study_.needs_first_design())
      return rounds_.empty() && next_size() > 0 &&
             CompleteRuns::of_earlier_part(study_, cube_).scores.rows() >= usual_size();
    const Matrix scores = CompleteRuns::of(study_, cube_).scores;
    if (rounds_.empty())
      return scores.rows() >= (study_.makes_runs() ? usual_size() : tuning::least_runs);
    const std::size_t inside =
        rounds_.back().next_region(cube_).rows_within(scores, tuning::round_runs).size();
    return static_cast<double>(inside) <
           tuning::refit_share * static_cast<double>(rounds_.back().report.runs_fitted);
  }

  Plan plan() {
    // The study is about to wait for these runs, so store the answer of the current fit first.
    if (study_.experiment().simulator() == nullptr && !rounds_.empty()) final_draws();
    const std::size_t size = next_size();
    const std::uint64_t seed = study_.seed(PosteriorRound::key(rounds_.size() + 1) + " design");
    if (rounds_.empty()) {
      const std::size_t replicates = std::clamp<std::size_t>(setup_.design.replicates, 1, size);
      const std::size_t affordable = (setup_.settings.max_runs - study_.spent_runs()) / replicates;

      return {cube_.design(setup_.design, size / replicates, affordable, study_.host(), seed),
              replicates};
    }
    Matrix points;
    for (std::size_t i = 0; i < size; ++i) {
      const Matrix& draws = i % 2 == 0 ? rounds_.back().draws() : rounds_.back().broad_draws();
      points.add_row(draws.row(i / 2 % draws.rows()));
    }
    return {cube_.unit_points(points), 1};
  }

  /// The full-size sample from the last round's fit.
  PosteriorRound final_draws() {
    const std::size_t each = Populations::size_for(setup_.settings.draws);
    return stored_step(study_.store(), "draws after " + PosteriorRound::key(rounds_.size()), [&] {
      return fit(rounds_.size())
          .draw(std::max(each, tuning::least_final_population), tuning::final_effort);
    });
  }

  PosteriorResult finish(PosteriorStatus status) {
    PosteriorResult result{status};
    if (rounds_.empty()) return result;
    const PosteriorRound last = final_draws();
    for (const PosteriorRound& round : rounds_) result.rounds.push_back(round.report);
    result.rounds.back() = last.report;
    PosteriorVerdict& verdict = result.answer.emplace(last.answer).posterior;
    verdict.doubts = doubts_about(last, round_before(rounds_.size()), cube_);
    std::ranges::copy(audit_doubts(study_.store()), std::back_inserter(verdict.doubts));
    verdict.reliable = verdict.doubts.empty();
    const InputSpace& space = cube_.space();
    const std::span logs = last.log_likelihoods().first(setup_.settings.draws);
    const Matrix points = cube_.unit_points(last.draws().slice(0, setup_.settings.draws));
    result.tables =
        FitDraws{space.inputs_at(points), std::vector(logs.begin(), logs.end())}.tables(space);
    return result;
  }

  Study& study_;
  const PosteriorSetup& setup_;
  PriorCube cube_;
  std::vector<PosteriorRound> rounds_;
  std::unique_ptr<RoundFit> fit_;
};

}  // namespace

PosteriorResult run_rounds(Study& study, const PosteriorSetup& setup) {
  return PosteriorLoop(study, setup).run();
}

}  // namespace winnow::posterior
