#include "runtime/scenarios/scenario_runner.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "input/experiment/read_targets.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/study/identity.hpp"
#include "runtime/study/recorded_files.hpp"
#include "runtime/study/study.hpp"
#include "runtime/study/unused_outputs.hpp"

namespace winnow::projection {
namespace {

const Json& projection_identity() {
  static const Json identity{{"name", "projection"}};
  return identity;
}

/// A worker takes any constant, so a misspelt one shows only by being new, and nearly a known name.
void doubt_new_constants(const Setting& fitted, const Setting& now, std::vector<std::string> known,
                         Remarks& account) {
  // Among shorter names, any two are nearly the same.
  constexpr std::size_t fewest_letters = 4;
  for (const Setting& option : fitted.items) {
    for (const Setting& constant : option.items) known.push_back(constant.key);
  }
  for (const Setting& option : now.items) {
    for (const Setting& constant : option.items) {
      if (constant.key.size() < fewest_letters || std::ranges::count(known, constant.key) > 0)
        continue;
      constexpr std::size_t most_slips = 1;
      if (const std::string near = nearest_name(constant.key, known, most_slips); !near.empty())
        account.add("new " + constant.key, constant.where,
                    fmt::format("the fit had no constant '{}', but it had '{}'. If you meant that, "
                                "the model has not been given your value.",
                                constant.key, near));
    }
  }
}

}  // namespace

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

ExperimentFile ScenarioRunner::with_present_model() const {
  std::vector<std::string> naming = overrides_;
  std::erase_if(naming, [](const std::string& change) {
    constexpr std::array keys{"simulator.run=",
                              "simulator.version=",
                              "simulator.template=",
                              "simulator.url=",
                              "simulator.name=",
                              "plugin_path=",
                              "audit=",
                              "isolate"};
    return std::ranges::none_of(keys, [&](const char* key) { return change.starts_with(key); });
  });
  return fitted_file_.with_overrides(naming);
}

void ScenarioRunner::check_model(const CheckedScenario& first) {
  file_.account_for_keys("a projection, which keeps the settings of its fit,", account);
  if (recorded_simulator(fit_.experiment).empty()) return;
  if (const auto edited = file_with_other_simulator(fit_.experiment, fit_folder_))
    account.leave({"the edits to 'simulator'", *edited,
                   "its 'simulator:' has been edited since the fit, and a projection keeps the "
                   "settings of its fit. Give the change by --set, or in a scenario.",
                   true});
  const OutputHistory history = OutputHistory::of(fit_folder_);
  const Store store(fit_folder_, true);
  for (const std::string& warning : Study::audit_warnings(store)) account.add(warning, {}, warning);
  const auto difference = [&](const ExperimentFile& file) {
    const Experiment experiment(file, workers_, history);
    return difference_from_fit(store, experiment);
  };
  FitDifference found = difference(with_present_model());
  // An extended model may need constants that only the overrides or the scenarios give it.
  if (found.fails) found = difference(first.file);
  if (found.cause.empty()) return;
  if (fit_.experiment["runs"]["simulator"].contains("version")) {
    throw InputError({fit_folder_.string()},
                     "the model has changed since the fit: " + found.cause +
                         ". Undo the change, or fit the new model in another folder.");
  }
  account.add("edited", {},
              "The model has changed since the fit: " + found.cause +
                  ". These are runs of the new model at the old model's draws, which may not fit "
                  "the data. Undo the change, or fit it again.");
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
  if (experiment.problem().seed != fit_.problem.seed)
    account.leave({"the key 'seed'", brief_place(file.where("seed")),
                   "'seed' has no effect on a projection. Use --seed.", true});
  if (experiment.problem().to_json()["constraints"] != fit_.problem.to_json()["constraints"])
    account.leave({"the key 'constraints'", brief_place(file.where("constraints")),
                   "'constraints' has no effect, since the draws are those of the fit.", true});
  // What the fit left unused was named there, but a scenario may set a constant that is among it.
  const Json known = fit_.experiment.value("unused", Json::array());
  for (const Unused& unused : experiment.remarks().unused()) {
    const bool is_new =
        std::ranges::none_of(known, [&](const Json& one) { return one["what"] == unused.what; });
    if (is_new || (!scenario.options.empty() && unused.what.starts_with("the constant")))
      account.leave(unused);
  }
  doubt_new_constants(fitted_file_["simulator"], file["simulator"], inputs, account);
  const Json record = describe(experiment, projection_identity());
  progress().advance(1);
  workers_.host().throw_if_cancelled();
  return {scenario, file, Json::array({record.at("runs"), record.at("library")})};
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

Problem ScenarioRunner::with_fitted_targets(Problem problem) {
  const auto stated = [](const Problem& one) {
    nlohmann::json by_name;
    Json targets = one.to_json()["targets"];
    for (Json& target : targets) {
      target.erase("column");
      by_name[target["name"].get<std::string>()] = target;
    }
    return by_name;
  };
  const nlohmann::json read = stated(problem);
  const OutputIndex index = problem.output_index();
  problem.targets.clear();
  for (Target target : fit_.problem.targets) {
    const auto column = index.find(target.name);
    if (!column) continue;
    target.column = *column;
    target.name = problem.outputs[*column].name;
    problem.targets.push_back(std::move(target));
  }
  // Another 'fit_until' only chooses what is scored, and has a warning of its own.
  if (file_["fit_until"].text == fitted_file_["fit_until"].text &&
      (read != stated(problem) || problem.targets.size() < fit_.problem.targets.size()))
    account.leave({"the present observations",
                   brief_place(file_.where(file_["observations"] ? "observations" : "targets")),
                   "the observations have changed since the fit. This projection rests on the old "
                   "ones; 'winnow run' fits the new.",
                   true});
  return problem;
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
