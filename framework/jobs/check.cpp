#include "jobs/check.hpp"

#include "jobs/grown_experiment.hpp"
#include "methods/method.hpp"
#include "report/target_list.hpp"
#include "runtime/inference/prior_runs.hpp"
#include "runtime/study/first_design.hpp"
#include "runtime/study/model_audit.hpp"
#include "runtime/study/observation_checks.hpp"
#include "runtime/study/reported_series.hpp"
#include "runtime/study/unused_outputs.hpp"

namespace winnow::jobs {
namespace {

/// The middle of the ranges, or if the constraints forbid that, a point of the design.
Matrix trial_point(const Experiment& experiment) {
  const InputSpace& space = experiment.problem().space;
  Matrix middle(1, space.dimension(), 0.5);
  if (space.violation(middle)[0] == 0) return middle;
  return generate_design(FirstDesign::of(experiment).plugin, space, 1, experiment.problem().seed)
      .slice(0, 1);
}

/// Starts the study on a copy of its store, and stops it when the first slow work would begin. So
/// whatever a method refuses on the way is refused here, without a list that could fall behind.
void rehearse(Experiment& experiment, const Method& method, const std::filesystem::path& folder) {
  struct Rehearsed : std::exception {};
  struct UntilSlowWork : Progress {
    void begin(const std::string& /*activity*/, std::size_t /*total*/) override {
      throw Rehearsed();
    }
  } curtain;
  Study study(experiment, Store::scratch_copy(folder), method.terms());
  study.report_to(curtain);
  try {
    method.advance(study);
  } catch (const Rehearsed&) {
    return;
  }
}

/// A run may end early, so a target that the trial did not reach is sought at a few more points.
void require_targets_reached(const Experiment& experiment, const Stage& trial, const Problem& grown,
                             const Stage& shown) {
  constexpr std::size_t more_points = 12;
  const Problem& problem = experiment.problem();
  if (std::ranges::none_of(
          grown.targets,
          [&](const Target& target) { return std::isnan(shown.outputs(0, target.column)); }) ||
      problem.after_end != AfterEnd::missing)
    return;
  const Matrix points =
      generate_design(FirstDesign::of(experiment).plugin, problem.space, more_points, problem.seed);
  const std::size_t count = std::min(more_points, points.rows());
  std::deque<Stage> stages{trial, plan_runs(problem.space.inputs_at(points.slice(0, count)),
                                            std::vector<std::uint64_t>(count, 1),
                                            problem.outputs.size(), problem.seed, 1, false)};
  experiment.workers().progress().begin("seeking runs that reach the targets", count);
  experiment.simulator()->run(stages.back());
  OutputHistory history{.partial = true};
  history.seen.add(stages, problem.outputs);
  Experiment(experiment.file(), experiment.workers(), history).require_observed_times(true);
}

void compare_with_priors(const Experiment& experiment, double seconds_each,
                         CheckListener& listener) {
  std::deque<Stage> stages{plan_prior_runs(experiment, seconds_each)};
  Stage& runs = stages[0];
  experiment.workers().progress().begin("making runs from the priors", runs.runs.size());
  experiment.simulator()->run(runs);
  const std::unique_ptr<Experiment> grown = grown_for(runs, experiment);
  const Problem& problem = (grown ? *grown : experiment).problem();
  complete_outputs(runs, problem);
  for (const std::string& warning : doubts_about_totals(problem, stages))
    listener.remarked(warning);
  for (const std::string& warning : data_outside_runs(problem, runs)) listener.remarked(warning);
  listener.ran_from_priors(problem, runs);
}

}  // namespace

std::vector<std::string> list_targets(ExperimentFile file, std::ostream& stream,
                                      const Workers& workers) {
  // The targets can be read before anything else has been written.
  if (!file["simulator"] && !file["inputs"] && !file["data"])
    file = file.with_overrides({"inputs={none: [0, 1]}"});
  const Experiment experiment(std::move(file), workers);
  write_target_list(experiment, stream);
  Remarks remarks = experiment.remarks();
  doubt_timing(experiment.observations(), experiment.problem(), true, remarks);
  return remarks.sentences();
}

std::optional<ModelChecks> check(ExperimentFile file, bool quick, CheckListener& listener,
                                 const Workers& workers, const std::filesystem::path& folder) {
  Experiment experiment(std::move(file), workers,
                        folder.empty() ? OutputHistory() : OutputHistory::of(folder));
  const std::unique_ptr<Method> method = make_method(experiment);
  const Problem& problem = experiment.problem();
  const Matrix point = problem.space.inputs_at(trial_point(experiment));
  rehearse(experiment, *method, folder);
  const auto tell_valid = [&] {
    listener.valid(experiment, experiment.options(experiment.file()["method"], "method").name());
    for (const std::string& sentence : experiment.account().sentences())
      listener.remarked(sentence);
  };
  if (experiment.simulator() == nullptr) {
    tell_valid();
    if (!experiment.data().empty())
      listener.estimated(problem, estimate_cost(experiment, *method, {}, quick));
    return std::nullopt;
  }

  Stage trial = plan_runs(point, std::array<std::uint64_t, 1>{1}, problem.outputs.size(),
                          problem.seed, 0, false);
  workers.progress().begin("making a trial run");
  experiment.simulator()->run(trial);
  Stage shown = trial;
  const std::unique_ptr<Experiment> grown = grown_for(shown, experiment);
  const Experiment& known = grown ? *grown : experiment;
  complete_outputs(shown, known.problem());
  if (trial.runs[0].status == RunStatus::ok)
    require_targets_reached(experiment, trial, known.problem(), shown);
  tell_valid();
  const std::vector<std::string> told = experiment.account().sentences();
  for (const std::string& sentence : known.remarks().sentences()) {
    if (std::ranges::count(told, sentence) == 0) listener.remarked(sentence);
  }
  Remarks of_trial;
  account_for_runs(shown, known.problem().outputs, of_trial);
  for (const std::string& sentence : of_trial.sentences()) listener.remarked(sentence);
  listener.tried(known.problem(), shown);
  if (trial.runs[0].status != RunStatus::ok)
    throw std::runtime_error("the trial run failed: " + trial.runs[0].message);
  listener.estimated(problem, estimate_cost(experiment, *method, trial, quick));
  if (quick) return std::nullopt;
  if (!experiment.data().empty()) {
    Stage data = data_stage(experiment.data(), problem.space);
    complete_outputs(data, problem);
    if (const std::string warning = audit_data(experiment, data); !warning.empty())
      listener.remarked(warning);
  }
  if (!problem.targets.empty()) compare_with_priors(experiment, trial.runs[0].seconds, listener);
  workers.progress().begin("trying its seeds and threads");
  return check_model(experiment, trial);
}

}  // namespace winnow::jobs
