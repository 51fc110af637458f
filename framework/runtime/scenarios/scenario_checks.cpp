// What a projection checks against its fit: the model, each scenario, and the observations.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "runtime/scenarios/scenario_runner.hpp"
#include "runtime/study/identity.hpp"
#include "runtime/study/recorded_files.hpp"
#include "runtime/study/stored_audits.hpp"

namespace winnow::projection {
namespace {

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
  for (const std::string& warning : audit_warnings(store)) account.add(warning, {}, warning);
  const auto difference = [&](const ExperimentFile& file) {
    const Experiment experiment(file, workers_, history);
    return difference_from_fit(store, experiment);
  };
  // An extended model may need constants that only the overrides or the scenarios give it, and
  // later observations may need their later end.
  FitDifference found;
  try {
    found = difference(with_present_model());
  } catch (const InputError&) {
    found.fails = true;
  }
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

CheckedScenario ScenarioRunner::check(Scenario scenario) {
  const std::optional<double> from = take_start(scenario);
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
  return {scenario,
          file,
          Json::array({record.at("runs"), record.at("library")}),
          experiment.constants(),
          experiment.simulator() != nullptr
              ? experiment.simulator()->instance().options().declared()
              : std::vector<Option>(),
          experiment.deterministic(),
          experiment.simulator() != nullptr && experiment.simulator()->resumes(),
          from};
}

std::vector<CheckedScenario> ScenarioRunner::check_all(const std::vector<Scenario>& scenarios) {
  progress().begin("checking the scenarios", scenarios.size());
  std::vector<CheckedScenario> checked;
  checked.reserve(scenarios.size());
  for (const Scenario& scenario : scenarios) checked.push_back(check(scenario));
  check_model(checked.at(0));
  // One that changes nothing gives the same runs wherever it branches, so it shares the most.
  const std::optional<double> latest = std::ranges::max(checked, {}, &CheckedScenario::from).from;
  for (CheckedScenario& one : checked) {
    if (one.scenario.changes_nothing()) one.from = latest;
  }
  return checked;
}

void ScenarioRunner::check_unchanged(const ScenarioRuns& runs) {
  const Experiment experiment(runs.file, workers_, OutputHistory::of(runs.folder));
  try {
    const Reuse reuse(Store(runs.folder, true), experiment,
                      describe(experiment, projection_identity()), MustRepeat::every_output);
  } catch (const OtherRuns&) {
    account.add("edited meanwhile", {},
                "The model no longer repeats the runs of '" + runs.name +
                    "', so it may have been edited while the scenarios were being run. Do not use "
                    "their differences: run this command again.");
  }
}

Problem ScenarioRunner::with_fitted_targets(Problem problem) {
  Problem present = problem;
  const OutputIndex index = problem.output_index();
  for (ReportedSeries& series : problem.reported) {
    const auto fitted =
        std::ranges::find(fit_.problem.reported, series.name, &ReportedSeries::name);
    if (fitted == fit_.problem.reported.end()) continue;
    ReportedSeries as_fitted = *fitted;
    as_fitted.periods = series.periods;
    series = std::move(as_fitted);
  }
  problem.targets.clear();
  for (Target target : fit_.problem.targets) {
    const auto column = index.find(target.name);
    if (!column) continue;
    target.column = *column;
    target.name = problem.outputs[*column].name;
    problem.targets.push_back(std::move(target));
  }
  const StatedObservations read = StatedObservations::of(present);
  const StatedObservations fitted = StatedObservations::of(problem);
  const Location where = file_.where(file_["observations"] ? "observations" : "targets");
  const bool has_all = problem.targets.size() == fit_.problem.targets.size();
  if (takes_later_data && has_all && read.reporting == fitted.reporting &&
      std::ranges::all_of(fitted.targets,
                          [&](const auto& one) { return read.targets.contains(one.first); })) {
    std::vector<std::string> revised;
    for (const auto& [name, text] : fitted.targets) {
      if (read.targets.at(name) != text) revised.push_back(name);
    }
    if (!revised.empty())
      account.add("revised", where,
                  "the filter uses the present values of " + listed(revised, 5) +
                      ", which are not those of the fit. It still starts from the fit's draws, so "
                      "fit again with 'winnow run' if much has changed.");
    return present;
  }
  // Another 'fit_until' only chooses what is scored, and has a warning of its own.
  if (file_["fit_until"].text == fitted_file_["fit_until"].text && (read != fitted || !has_all))
    account.leave(
        {"the present observations", brief_place(where),
         std::string(
             "the observations have changed since the fit. This projection rests on the old "
             "ones; 'winnow run' fits the new.") +
             (takes_later_data ? " A filter takes in new rows only if no fitted one is gone, and "
                                 "they are reported as before."
                               : ""),
         true});
  return problem;
}

}  // namespace winnow::projection
