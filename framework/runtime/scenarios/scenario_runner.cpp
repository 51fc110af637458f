#include "runtime/scenarios/scenario_runner.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "input/experiment/input_table.hpp"
#include "input/experiment/overrides.hpp"
#include "input/experiment/read_inputs.hpp"
#include "input/experiment/read_targets.hpp"
#include "input/text/number.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/study/identity.hpp"
#include "runtime/study/recorded_files.hpp"
#include "runtime/study/unused_outputs.hpp"

namespace winnow::projection {

SeededDraws SeededDraws::of(const Matrix& table, std::span<const std::size_t> rows,
                            std::uint64_t seed, std::uint64_t replicate) {
  SeededDraws draws;
  for (const std::size_t i : rows) {
    draws.inputs.add_row(table.row(i % table.rows()));
    draws.seeds.push_back(run_seed(named_seed(seed, "projection"), i, replicate));
  }
  return draws;
}

void SeededDraws::set(const Destination& destination, std::vector<double> values) {
  for (std::size_t i = 0; i < values.size() && destination.input; ++i)
    inputs(i, *destination.input) = values[i];
  if (!destination.option.empty()) options.push_back({destination.option, std::move(values)});
}

SeededDraws SeededDraws::select(std::span<const std::size_t> rows) const {
  return {inputs.select(rows), elements_at(seeds, rows)};
}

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
  // A program would otherwise be run to learn its outputs, for every set of runs.
  if (fit.is_of_priors && !fitted_file_["outputs"] && !fitted_file_["scenarios"]) {
    std::set<std::string> names;
    for (const OutputColumn& output : fit.problem.outputs) {
      if (!output.unnamed && output.stands_alone()) names.insert(series_or_name(output.name));
    }
    fitted_file_ = fitted_file_.with_overrides({"outputs=" + json_text(names)});
  }
  // The fit has accounted for its own keys, so only the overrides can be left over.
  fitted_file_.root.mark_used();
  file_ = fitted_file_.with_overrides(overrides_);
}

PluginInstance ScenarioRunner::instantiate(int kind, Options options) const {
  const Catalog catalog = Catalog::standard(SimulatorSpec{file_, {}}.plugin_path());
  const InstalledPlugin& installed = catalog.find(kind, options.name(), options.where());
  return {installed, std::move(options), workers_, {file_.folder}};
}

Destination ScenarioRunner::destination_of(const std::string& name, const CheckedScenario& model,
                                           bool must_reach, const Location& where) {
  const InputSpace& space = fit_.problem.space;
  const std::string option(option_prefix);
  for (const std::string& input :
       {name, option + name, fmt::format("{}constants.{}", option, name)}) {
    if (const std::size_t k = space.place_of(input); k < space.all().size())
      return {k, "", space.all()[k].integer};
  }
  if (recorded_simulator(fit_.experiment).empty()) return {.option = must_reach ? name : ""};
  for (const Setting& map : model.file["simulator"].items) {
    if (!map[name]) continue;
    const Setting& fitted = fitted_file_["simulator"][map.key][name];
    if (const Setting& set = file_["simulator"][map.key][name]; fitted && set.text != fitted.text)
      account.leave({"the value of '" + name + "'", brief_place(set.where),
                     "this value of '" + name + "' has no effect, since each run gets its own.",
                     true});
    return {.option = fmt::format("{}{}.{}", option, map.key, name)};
  }
  const Option* takes_any = nullptr;
  std::vector<std::string> known = names_of(space.all());
  for (const Option& own : model.options) {
    const bool is_number = own.type == WINNOW_OPTION_NUMBER || own.type == WINNOW_OPTION_INTEGER;
    if (own.type == WINNOW_OPTION_JSON && takes_any == nullptr) takes_any = &own;
    // An adapter's own numbers, such as its time limit, are no part of the model.
    if (is_number && model.constants.contains(own.name)) known.push_back(own.name);
    if ((known.back() == name && own.name == name) ||
        (own.type == WINNOW_OPTION_JSON && name.starts_with(own.name + ".")))
      return {.option = option + name, .is_whole = own.type == WINNOW_OPTION_INTEGER};
  }
  if (!must_reach) return {.is_withheld = takes_any != nullptr};
  if (takes_any == nullptr)
    throw InputError(where, unknown_name("input or option of the model", name, known));
  if (name.ends_with(']'))
    throw InputError(where,
                     fmt::format("'{}' is part of a vector that the experiment lacks. Add the "
                                 "vector to its 'inputs:', with a fixed value.",
                                 name));
  return {.option = fmt::format("{}{}.{}", option, takes_any->name, name), .is_new = true};
}

void ScenarioRunner::add_options(const SeededDraws& draws, CheckedScenario& checked,
                                 Plan& plan) const {
  Remarks told_by_the_fit;
  take_inputs_from_table(checked.file, told_by_the_fit);
  Setting& inputs = entry_at(checked.file.root, "inputs", {});
  if (inputs.kind != Setting::map) {
    const std::vector<std::string> names = input_names(inputs);
    inputs = {Setting::map, "inputs", {}, {}, inputs.where};
    for (const std::string& name : names) inputs.items.push_back({.key = name});
  }
  for (const auto& [name, values] : draws.options) {
    const auto [least, most] = std::ranges::minmax(values);
    inputs.items.push_back({Setting::list,
                            name,
                            {},
                            {Setting::of(number_text(least)), Setting::of(number_text(most))}});
    checked.model.push_back(name);
  }
  // They come after the inputs that the model takes, and before those that it never sees.
  const auto taken =
      std::ranges::count(fit_.problem.space.all(), false, &InputRange::of_observations);
  Matrix rows;
  for (std::size_t i = 0; i < plan.exact_inputs.rows(); ++i) {
    std::vector<double> row = plan.exact_inputs.slice(i, 1).values();
    auto place = row.begin() + taken;
    for (const NamedColumn& option : draws.options) place = row.insert(place, option.values[i]) + 1;
    rows.add_row(row);
  }
  plan.exact_inputs = std::move(rows);
}

ScenarioRunner::PlannedRuns ScenarioRunner::plan_of(CheckedScenario checked,
                                                    const SeededDraws& draws) {
  Plan plan(Matrix(draws.inputs.rows(), 0), 1);
  plan.exact_inputs = checked.scenario.applied_to(draws.inputs, fit_.problem.space);
  plan.seeds = draws.seeds;
  for (const Constraint& constraint : fit_.problem.space.constraints()) {
    std::vector<double> gaps(plan.exact_inputs.rows());
    if (constraint.equation.empty() || checked.scenario.inputs.empty()) continue;
    constraint.add_violation(plan.exact_inputs, gaps);
    if (std::ranges::max(gaps) > 1e-9 * (1 + std::abs(constraint.equation.back())))
      account.add(checked.scenario.name + constraint.text, checked.scenario.where,
                  fmt::format("'{}' breaks the equation {}, since the inputs that it does not "
                              "change stay as they were.",
                              checked.scenario.name, constraint.text));
  }
  if (!draws.options.empty()) add_options(draws, checked, plan);
  return {std::move(checked), std::move(plan)};
}

ScenarioRuns ScenarioRunner::run(const CheckedScenario& checked, const SeededDraws& draws) {
  const bool has_begun =
      past_.model && past_.draws == draws && std::isfinite(past_.stops.begin()->first);
  return checked.from || has_begun ? run_branch(checked, draws)
                                   : run_whole(plan_of(checked, draws));
}

void ScenarioRunner::complete(ScenarioRuns& runs) {
  complete_outputs(runs.stage, runs.problem);
  if (const auto loose = account_for_runs(runs.stage, runs.problem.outputs, account);
      !loose.empty())
    account.leave(outputs_without_columns(loose, true));
}

ScenarioRuns ScenarioRunner::run_whole(const PlannedRuns& planned) {
  const auto& [checked, plan] = planned;
  Json identity = checked.model;
  identity.push_back(plan.seeds);
  const std::uint64_t checksum =
      named_seed(named_seed(0, json_text(identity)), Blob::of(plan.exact_inputs.values()).bytes);
  // An edit that no checksum shows leaves the earlier runs where they are, in case it is undone.
  for (int version = 1;; ++version) {
    const std::string suffix = version == 1 ? "" : fmt::format("-{}", version);
    try {
      ScenarioRuns runs =
          run_in(folder_of_runs() / fmt::format("{:016x}{}", checksum, suffix), checked, plan);
      runs.file = checked.file;
      runs.problem = with_fitted_targets(std::move(runs.problem));
      complete(runs);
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
    for (const Unused& unused : experiment.remarks().unused()) {
      if (!option_inputs(checked.file).empty() && unused.what.starts_with("the constant"))
        account.leave(unused);
    }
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
