// Scenarios that begin at a later time, and branch from a past that is run once for all of them.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "input/text/options.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/scenarios/scenario_runner.hpp"

namespace winnow::projection {
namespace {

/// The whole runs that show a model's outputs, and against which its legs are checked.
constexpr std::size_t trial_runs = 2;
/// Those may both fail by chance, and then this many are tried.
constexpr std::size_t most_trial_runs = 32;

}  // namespace

std::optional<double> ScenarioRunner::take_start(Scenario& scenario) const {
  const auto given = std::ranges::find(scenario.options, "from", &Setting::key);
  if (given == scenario.options.end()) return std::nullopt;
  const Experiment fitted(file_, workers_, {.stored = fit_.problem, .partial = true});
  const Simulator* simulator = fitted.simulator();
  if (simulator != nullptr &&
      std::ranges::count(simulator->instance().options().declared(), "from", &Option::name) > 0)
    return std::nullopt;
  if (simulator == nullptr || !simulator->resumes())
    throw InputError(
        given->where,
        "'from' needs a model whose runs can stop and go on (docs/forecasts.md). "
        "Otherwise, give the model an option for the time at which the change begins.");
  const auto time = SeriesTime::parse(to_text(*given, "'from'"));
  const Calendar& calendar = fitted.problem().calendar;
  if (!time || (time->dated && !calendar.start))
    throw InputError(given->where,
                     fmt::format("'from' is '{}'. Write one of the model's times, or a date if the "
                                 "experiment has a 'start_date:'.",
                                 given->text));
  scenario.options.erase(given);
  return time->dated ? calendar.steps_at(time->value) : time->value;
}

std::unique_ptr<LegRunner> ScenarioRunner::in_legs(const PlannedRuns& planned) {
  const auto with_trial = [&](std::size_t most) {
    PlannedRuns trial = planned;
    const std::size_t count = std::min(most, planned.plan.seeds.size());
    trial.plan = Plan(Matrix(count, 0), 1);
    trial.plan.exact_inputs = planned.plan.exact_inputs.slice(0, count);
    trial.plan.seeds = elements_at(planned.plan.seeds, first_indices(count));
    return std::make_unique<LegRunner>(run_whole(trial), workers_);
  };
  try {
    return with_trial(trial_runs);
  } catch (const AllRunsFailed&) {
    return with_trial(most_trial_runs);
  }
}

std::unique_ptr<LegRunner> ScenarioRunner::fitted_in_legs(const SeededDraws& draws) {
  return in_legs(plan_of(check({"the past"}), draws));
}

void ScenarioRunner::go_on_from(const SeededDraws& draws, std::unique_ptr<LegRunner> model,
                                StoppedRuns runs) {
  past_ = {draws, std::move(model)};
  const auto first_state = [&] {
    return past_.model->first_state(runs.stage.inputs, draws.seeds[0]);
  };
  past_.first_state = first_state();
  // A state may hold something that differs every time, and then it shows nothing.
  if (past_.first_state != first_state()) past_.first_state.reset();
  past_.stops.emplace(runs.time, std::move(runs));
}

const StoppedRuns& ScenarioRunner::past_before(const CheckedScenario& scenario,
                                               const SeededDraws& draws) {
  const Location& where = scenario.scenario.where;
  if (!past_.model || past_.draws != draws) {
    std::unique_ptr<LegRunner> model = fitted_in_legs(draws);
    if (const std::string fault = model->fault(); !fault.empty())
      throw InputError(where, "no scenario can branch from this model, since " + fault + ".");
    model->require_room(draws.seeds.size(), "Ask for fewer draws.");
    StoppedRuns start = model->unstarted(draws.inputs, draws.seeds);
    go_on_from(draws, std::move(model), std::move(start));
  }
  // Particles begin at the last observation, and a scenario with no time of its own begins there.
  const double time = std::max(past_.model->step_before(scenario.from.value_or(-HUGE_VAL)),
                               past_.stops.begin()->first);
  if (scenario.from > past_.model->last_time())
    throw InputError(where, fmt::format("'{}' begins at {}, but the runs end at {}. Give the model "
                                        "a later end, with --set simulator.OPTION=value.",
                                        scenario.scenario.name, scenario.from.value_or(0),
                                        past_.model->last_time()));
  if (!past_.stops.contains(time)) {
    StoppedRuns runs = std::prev(past_.stops.upper_bound(time))->second;
    progress().begin("the shared past: simulating", draws.seeds.size());
    past_.model->advance(runs, time);
    past_.stops.emplace(time, std::move(runs));
  }
  return past_.stops.at(time);
}

ScenarioRuns ScenarioRunner::run_branch(const CheckedScenario& checked, const SeededDraws& draws) {
  const std::string& name = checked.scenario.name;
  for (const InputChange& change : checked.scenario.inputs) {
    // What is reported or derived is worked out from the whole run, with one value of each input.
    if (const InputRange& input = fit_.problem.space.all()[change.input]; input.of_reporting)
      throw InputError(checked.scenario.where,
                       fmt::format("'{}' branches from the past, but changes '{}', which holds for "
                                   "all that is reported or derived of a run, at all times. Let "
                                   "the model itself report or add up what depends on it.",
                                   name, input.name));
  }
  StoppedRuns runs = past_before(checked, draws);
  const PlannedRuns planned = plan_of(checked, draws);
  const std::unique_ptr<LegRunner> model = in_legs(planned);
  if (past_.first_state &&
      past_.first_state != model->first_state(planned.plan.exact_inputs, draws.seeds[0]))
    account.add("start of " + name, checked.scenario.where,
                fmt::format("'{}' changes how a run starts. It branches from runs that started "
                            "without it, so that part of it has no effect. Let the model read what "
                            "a scenario changes at each step, and not at its start.",
                            name));
  runs.stage.inputs = planned.plan.exact_inputs;
  progress().begin(name + ": simulating", draws.seeds.size());
  model->advance(runs, HUGE_VAL);
  ScenarioRuns branch = model->trial();
  branch.stage = std::move(runs.stage);
  complete(branch);
  return branch;
}

}  // namespace winnow::projection
