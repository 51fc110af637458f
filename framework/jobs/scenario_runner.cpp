#include "jobs/scenario_runner.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "input/experiment/read_targets.hpp"
#include "report/projection/analysis.hpp"
#include "report/replace_file.hpp"
#include "report/result_files.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/study/identity.hpp"
#include "runtime/study/study.hpp"

namespace winnow::jobs {
namespace {

const Json& projection_identity() {
  static const Json identity{{"name", "projection"}};
  return identity;
}

Setting* child_of(Setting& map, const std::string& key) {
  const auto found = std::ranges::find(map.items, key, &Setting::key);
  return found != map.items.end() ? &*found : nullptr;
}

}  // namespace

ScenarioRunner::ScenarioRunner(const StudyRecord& fit, std::filesystem::path folder,
                               const std::vector<std::string>& overrides, const Workers& workers)
    : fit_(fit),
      folder_(std::move(folder)),
      overrides_(fit.experiment.at("overrides").get<std::vector<std::string>>()),
      workers_(workers) {
  // With a simulator, tables of old runs have no part in it.
  if (!fit.simulator_name().empty()) overrides_.emplace_back("data=[]");
  overrides_.insert(overrides_.end(), overrides.begin(), overrides.end());
}

ExperimentFile ScenarioRunner::file_for(const ScenarioChanges& scenario) const {
  std::vector<std::string> overrides = overrides_;
  for (const Setting& option : scenario.options) {
    if (fit_.simulator_name().empty()) {
      throw InputError(option.where,
                       unknown_name("input", option.key, names_of(fit_.problem.space.all())) +
                           " With no simulator, a scenario can change only inputs.");
    }
    overrides.push_back("simulator." + option.key + "=" + flow_text(option));
  }
  ExperimentFile file =
      parse_experiment(fit_.experiment.at("text"), "the experiment in " + folder_.string(),
                       fit_.experiment.at("folder").get<std::string>(), overrides);
  // Other processes read the overrides. Here an error should name the scenario's own line.
  for (const Setting& option : scenario.options) {
    if (Setting* given = child_of(*child_of(file.root, "simulator"), option.key)) *given = option;
  }
  return file;
}

std::filesystem::path ScenarioRunner::folder_for(const ExperimentFile& file,
                                                 const SeededDraws& draws) {
  const Experiment experiment(file, workers_, {.stored = fit_.problem, .partial = true});
  const std::vector<std::string> inputs = names_of(experiment.problem().space.all());
  if (inputs != names_of(fit_.problem.space.all())) {
    throw InputError(
        file.where("simulator"),
        "the model now takes " + listed(inputs) +
            ", which are not the inputs that were fitted. Undo the change, or fit it again.");
  }
  if (const Json now = experiment.problem().to_json();
      now["inputs"] != fit_.problem.to_json()["inputs"]) {
    throw InputError(file.where("inputs"),
                     "a projection takes its inputs from the fit, so their ranges cannot change. "
                     "To set one, name it in a file of --scenarios.");
  }
  const Json record = describe(experiment, projection_identity());
  const std::string edited =
      "The model's program or library has changed since the fit. If its results have too, fit it "
      "again.";
  if (file.overrides == overrides_ && record.at("library") != fit_.experiment.at("library") &&
      std::ranges::count(warnings, edited) == 0)
    warnings.push_back(edited);
  const std::string identity = json_text({record.at("runs"), record.at("library"), draws.seeds});
  const std::uint64_t checksum =
      named_seed(named_seed(0, identity), Blob::of(draws.inputs.values()).bytes);
  return folder_ / projection::runs_folder / fmt::format("{:016x}", checksum);
}

std::optional<projection::ScenarioRuns> ScenarioRunner::run(const ScenarioChanges& scenario,
                                                            SeededDraws draws) {
  for (const auto& [k, factor, value] : scenario.inputs) {
    for (std::size_t i = 0; i < draws.inputs.rows(); ++i) {
      const double changed = factor * draws.inputs(i, k) + value;
      draws.inputs(i, k) = fit_.problem.space.all()[k].integer ? std::round(changed) : changed;
    }
  }
  const ExperimentFile file = file_for(scenario);
  const std::filesystem::path own = folder_for(file, draws);
  create_directories(own);
  while (true) {
    Experiment experiment(file, workers_, OutputHistory::of(own));
    held_back_ = experiment.held_back();
    Study study(experiment, own, projection_identity());
    // A change to the targets begins a new analysis, whose runs would be just the same.
    const auto made = std::ranges::find_if(study.stages(), [](const Stage& stage) {
      return stage.role == Role::training && stage.count(RunStatus::pending) == 0 &&
             stage.count(RunStatus::ok) > 0;
    });
    try {
      const Stage& stage = made != study.stages().end()
                               ? *made
                               : study.simulate("runs", scenario.name, Role::training, [&] {
                                   Plan plan(Matrix(draws.inputs.rows(), 0), 1);
                                   std::tie(plan.exact_inputs, plan.seeds) =
                                       std::pair(draws.inputs, draws.seeds);
                                   return plan;
                                 });
      remove(own / "next_points.csv");
      return projection::ScenarioRuns{scenario.name, experiment.problem(), stage};
    } catch (const OutputsGrew&) {
      continue;
    } catch (const Waiting&) {
      const Stage& stage = study.stages().back();
      replace_file(own / "next_points.csv", [&](std::ostream& stream) {
        write_pending_runs(stream, experiment.problem(), stage);
      });
      create_directory(own / returned_folder);
      requests.push_back(fmt::format(
          "'{}' needs {}. Make those of {}, and put the results in the folder '{}' beside it.",
          scenario.name, counted(stage.count(RunStatus::pending), "run"),
          (own / "next_points.csv").string(), returned_folder));
      return std::nullopt;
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
  return reached.items.empty() ? std::vector<Target>()
                               : read_targets(reached, index, problem.space);
}

}  // namespace winnow::jobs
