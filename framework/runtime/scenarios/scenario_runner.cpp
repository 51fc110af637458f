#include "runtime/scenarios/scenario_runner.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "input/experiment/read_targets.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/study/recorded_files.hpp"
#include "runtime/study/reported_series.hpp"
#include "runtime/study/unused_outputs.hpp"

namespace winnow::projection {
ScenarioRunner::ScenarioRunner(const ModelFit& fit, const std::filesystem::path& folder,
                               std::vector<std::string> overrides, const Workers& workers)
    : fit_(fit),
      fit_folder_(folder),
      overrides_(std::move(overrides)),
      fitted_file_(recorded_experiment(fit.experiment, folder)),
      workers_(workers) {
  // With a simulator, tables of old runs have no part in it.
  if (!recorded_simulator(fit.experiment).empty())
    fitted_file_ = fitted_file_.with_overrides({"data=[]"});
  // The fit has accounted for its own keys, so only the overrides can be left over.
  fitted_file_.root.mark_used();
  file_ = fitted_file_.with_overrides(overrides_);
}

ScenarioRuns ScenarioRunner::run(const CheckedScenario& checked, const SeededDraws& draws) {
  Plan plan(Matrix(draws.inputs.rows(), 0), 1);
  plan.exact_inputs = checked.scenario.applied_to(draws.inputs, fit_.problem.space);
  plan.seeds = draws.seeds;
  Json identity = checked.model;
  identity.push_back(plan.seeds);
  const std::uint64_t checksum =
      named_seed(named_seed(0, json_text(identity)), Blob::of(plan.exact_inputs.values()).bytes);
  // An edit that no checksum shows leaves the earlier runs where they are, in case it is undone.
  for (int version = 1;; ++version) {
    const std::string suffix = version == 1 ? "" : fmt::format("-{}", version);
    try {
      ScenarioRuns runs = run_in(
          fit_folder_ / runs_folder / fmt::format("{:016x}{}", checksum, suffix), checked, plan);
      runs.problem = with_fitted_targets(std::move(runs.problem));
      fill_reported(runs.stage, runs.problem);
      if (const auto loose = account_for_runs(runs.stage, runs.problem.outputs, account);
          !loose.empty())
        account.leave(outputs_without_columns(loose, true));
      return runs;
    } catch (const OtherRuns&) {
      continue;
    }
  }
}

ScenarioRuns ScenarioRunner::run_in(const std::filesystem::path& folder,
                                    const CheckedScenario& checked, const Plan& plan) {
  const std::string& name = checked.scenario.name;
  create_directories(folder);
  for (MustRepeat must = MustRepeat::every_output;; must = MustRepeat::nothing) {
    Experiment experiment(checked.file, workers_, OutputHistory::of(folder));
    held_back_ = experiment.held_back();
    Study study(experiment, Store(folder, true),
                {.method = projection_identity(), .must_repeat = must, .fits_targets = false});
    // A change to the targets begins a new analysis, whose runs would be just the same.
    const auto made = std::ranges::find_if(study.stages(), [](const Stage& stage) {
      return stage.role == Role::training && stage.count(RunStatus::pending) == 0 &&
             stage.count(RunStatus::ok) > 0;
    });
    if (made != study.stages().end()) return {name, experiment.problem(), *made, folder};
    try {
      return {name, experiment.problem(),
              study.simulate("runs", name, Role::training, [&] { return plan; }), folder};
    } catch (const OutputsGrew&) {
      continue;
    } catch (const Waiting&) {
      return {name, experiment.problem(), study.stages().back(), folder};
    }
  }
}

std::vector<Target> ScenarioRunner::held_back_in(const Problem& problem) {
  const OutputIndex index = problem.output_index();
  Setting reached = held_back_;
  if (const std::size_t beyond = std::erase_if(
          reached.items, [&](const Setting& target) { return !index.find(target.key); });
      beyond > 0) {
    account.add(
        "beyond", {},
        fmt::format("The runs do not reach {} of the held-back observations, which {} not scored. "
                    "Give the model a later end, with --set simulator.OPTION=value.",
                    beyond, beyond == 1 ? "is" : "are"));
  }
  if (reached.items.empty()) return {};
  std::vector<Target> held_back = read_targets(reached, index, problem.space);
  const auto was_fitted = [&](const Target& target) {
    return std::ranges::count(fit_.problem.targets, target.name, &Target::name) > 0;
  };
  if (const std::size_t fitted = std::erase_if(held_back, was_fitted); fitted > 0) {
    account.add(
        "fitted", {},
        fmt::format("The fit used {} of the observations after 'fit_until', so only the others are "
                    "scored. To hold those back too, fit again with that 'fit_until'.",
                    fitted));
  }
  return held_back;
}

}  // namespace winnow::projection
