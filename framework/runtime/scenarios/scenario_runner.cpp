#include "runtime/scenarios/scenario_runner.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "input/experiment/read_targets.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/study/identity.hpp"
#include "runtime/study/study.hpp"

namespace winnow::projection {
namespace {

const Json& projection_identity() {
  static const Json identity{{"name", "projection"}};
  return identity;
}

}  // namespace

ScenarioRunner::ScenarioRunner(const ModelFit& fit, const std::filesystem::path& folder,
                               std::vector<std::string> overrides, const Workers& workers)
    : fit_(fit), folder_(folder / runs_folder), workers_(workers) {
  for (const std::string& change : overrides) {
    if (change.starts_with("method.") || change.starts_with("method="))
      warnings.push_back("'" + change +
                         "' had no effect, since a projection keeps the settings of its fit. Give "
                         "it to 'winnow run', and fit again.");
  }
  // With a simulator, tables of old runs have no part in it.
  if (!recorded_simulator(fit.experiment).empty()) overrides.insert(overrides.begin(), "data=[]");
  file_ = recorded_experiment(fit.experiment, folder, overrides);
}

CheckedScenario ScenarioRunner::check(const Scenario& scenario) {
  if (!scenario.options.empty() && recorded_simulator(fit_.experiment).empty()) {
    const Setting& option = scenario.options[0];
    throw InputError(option.where,
                     unknown_name("input", option.key, names_of(fit_.problem.space.all())) +
                         " With no simulator, a scenario can change only inputs.");
  }
  const ExperimentFile file = scenario.applied_to(file_);
  const Experiment experiment(file, workers_, {.stored = fit_.problem, .partial = true});
  const std::vector<std::string> inputs = names_of(experiment.problem().space.all());
  if (inputs != names_of(fit_.problem.space.all())) {
    throw InputError(
        file.where("simulator"),
        "the model now takes " + listed(inputs) +
            ", which are not the inputs that were fitted. Undo the change, or fit it again.");
  }
  if (experiment.problem().to_json()["inputs"] != fit_.problem.to_json()["inputs"]) {
    throw InputError(file.where("inputs"),
                     "a projection takes its inputs from the fit, so their ranges cannot change. "
                     "To set one, name it in a file of --scenarios.");
  }
  const Json record = describe(experiment, projection_identity());
  const std::string edited =
      "The model's program or library has changed since the fit. If its results have too, fit it "
      "again.";
  if (scenario.options.empty() && record.at("library") != fit_.experiment.at("library") &&
      std::ranges::count(warnings, edited) == 0)
    warnings.push_back(edited);
  return {scenario, file, Json::array({record.at("runs"), record.at("library")})};
}

ScenarioRuns ScenarioRunner::run(const CheckedScenario& checked, const SeededDraws& draws) {
  const std::string& name = checked.scenario.name;
  Plan plan(Matrix(draws.inputs.rows(), 0), 1);
  plan.exact_inputs = checked.scenario.applied_to(draws.inputs, fit_.problem.space);
  plan.seeds = draws.seeds;
  Json identity = checked.model;
  identity.push_back(plan.seeds);
  const std::uint64_t checksum =
      named_seed(named_seed(0, json_text(identity)), Blob::of(plan.exact_inputs.values()).bytes);
  const std::filesystem::path own = folder_ / fmt::format("{:016x}", checksum);
  create_directories(own);
  // If runs are still awaited, the caller asks for them afresh.
  remove(own / next_points_file);
  while (true) {
    Experiment experiment(checked.file, workers_, OutputHistory::of(own));
    held_back_ = experiment.held_back();
    Study study(experiment, own, projection_identity());
    // A change to the targets begins a new analysis, whose runs would be just the same.
    const auto made = std::ranges::find_if(study.stages(), [](const Stage& stage) {
      return stage.role == Role::training && stage.count(RunStatus::pending) == 0 &&
             stage.count(RunStatus::ok) > 0;
    });
    if (made != study.stages().end()) return {name, experiment.problem(), *made, own};
    try {
      return {name, experiment.problem(),
              study.simulate("runs", name, Role::training, [&] { return plan; }), own};
    } catch (const OutputsGrew&) {
      continue;
    } catch (const Waiting&) {
      return {name, experiment.problem(), study.stages().back(), own};
    }
  }
}

std::vector<Target> ScenarioRunner::held_back_in(const Problem& problem) {
  const OutputIndex index = problem.output_index();
  Setting reached = held_back_;
  if (const std::size_t beyond = std::erase_if(
          reached.items, [&](const Setting& target) { return !index.find(target.key); });
      beyond > 0) {
    warnings.push_back(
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
    warnings.push_back(
        fmt::format("The fit used {} of the observations after 'fit_until', so only the others are "
                    "scored. To hold those back too, fit again with that 'fit_until'.",
                    fitted));
  }
  return held_back;
}

}  // namespace winnow::projection
