#include "jobs/check.hpp"

#include "jobs/grown_experiment.hpp"
#include "methods/method.hpp"
#include "runtime/study/first_design.hpp"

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

}  // namespace

std::optional<ModelChecks> check(ExperimentFile file, bool quick, CheckListener& listener,
                                 const Workers& workers) {
  const Experiment experiment(std::move(file), workers);
  const std::unique_ptr<Method> method = make_method(experiment);
  const Problem& problem = experiment.problem();
  const Matrix point = problem.space.inputs_at(trial_point(experiment));
  listener.valid(experiment, experiment.options(experiment.file()["method"], "method").name());
  if (experiment.simulator() == nullptr) {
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
  listener.tried(grown ? grown->problem() : problem, shown);
  if (trial.runs[0].status != RunStatus::ok)
    throw std::runtime_error("the trial run failed: " + trial.runs[0].message);
  listener.estimated(problem, estimate_cost(experiment, *method, trial, quick));
  if (quick) return std::nullopt;
  workers.progress().begin("trying its seeds and threads");
  return check_model(experiment, trial);
}

}  // namespace winnow::jobs
