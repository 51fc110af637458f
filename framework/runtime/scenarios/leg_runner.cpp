#include "runtime/scenarios/leg_runner.hpp"

#include <fmt/format.h>
#include <winnow/platform/machine.hpp>

#include "numerics/statistics/statistics.hpp"

namespace winnow::projection {

StoppedRuns StoppedRuns::select(std::span<const std::size_t> runs) const {
  StoppedRuns copies{{.inputs = stage.inputs.select(runs),
                      .runs = elements_at(stage.runs, runs),
                      .outputs = stage.outputs.select(runs)},
                     columns,
                     elements_at(states, runs),
                     time};
  for (std::size_t i = 0; i < runs.size(); ++i) copies.stage.runs[i].point = i;
  return copies;
}

void StoppedRuns::reseed(std::span<const std::uint64_t> seeds) {
  for (std::size_t i = 0; i < seeds.size(); ++i) stage.runs[i].seed = seeds[i];
}

LegRunner::LegRunner(ScenarioRuns trial, const Workers& workers)
    : trial_(std::move(trial)),
      experiment_(trial_.file, workers, OutputHistory::of(trial_.folder)) {
  std::set<double> times;
  for (const OutputColumn& column : problem().outputs) {
    if (!column.series.empty() && !column.is_worked_out()) times.insert(column.time);
  }
  times_.assign(times.begin(), times.end());
}

double LegRunner::step_before(double time) const {
  const auto next = std::ranges::lower_bound(times_, time);
  return next == times_.begin() ? times_[0] - 1 : *std::prev(next);
}

StoppedRuns LegRunner::unstarted(Matrix inputs, std::span<const std::uint64_t> seeds) const {
  StoppedRuns runs{plan_runs(std::move(inputs), std::vector<std::uint64_t>(seeds.size(), 1),
                             problem().outputs.size(), 0, 0, false),
                   problem().outputs, std::vector<RunState>(seeds.size())};
  runs.reseed(seeds);
  return runs;
}

StoppedRuns LegRunner::trial_again() const {
  std::vector<std::uint64_t> seeds;
  for (const RunRecord& run : trial_.stage.runs) seeds.push_back(run.seed);
  return unstarted(trial_.stage.inputs, seeds);
}

void LegRunner::advance(StoppedRuns& runs, double until) {
  if (names_of(runs.columns) != names_of(problem().outputs)) {
    rearrange(runs.stage, runs.columns, problem().output_index());
    runs.columns = problem().outputs;
  }
  for (RunRecord& run : runs.stage.runs) {
    if (run.status == RunStatus::ok) run.status = RunStatus::pending;
  }
  Legs legs{std::move(runs.states), until};
  experiment_.simulator()->run(runs.stage, {}, &legs);
  runs.states = std::move(legs.states);
  runs.time = until;
}

std::string LegRunner::first_state(const Matrix& inputs, std::uint64_t seed) {
  StoppedRuns run = unstarted(inputs.slice(0, 1), {&seed, 1});
  advance(run, step_before(-HUGE_VAL));
  return *run.states[0];
}

std::string LegRunner::fault() {
  if (times_.empty()) return "it gives no series over time";
  for (const OutputColumn& column : problem().outputs) {
    if (column.dated && !column.is_worked_out()) return "it gives its times as dates";
  }
  StoppedRuns runs = trial_again();
  constexpr std::size_t stops = 4;
  for (std::size_t k = 0; k < stops; ++k) {
    advance(runs, times_[k * times_.size() / stops]);
    for (std::size_t j = 0; j < runs.columns.size(); ++j) {
      const OutputColumn& column = runs.columns[j];
      if (!column.series.empty() && column.time > runs.time &&
          !finite_values(runs.stage.outputs.column(j)).empty())
        return fmt::format("asked to stop at {}, it gave {}", runs.time, column.name);
    }
  }
  advance(runs, HUGE_VAL);
  complete_outputs(runs.stage, problem());
  for (const std::size_t i : trial_.stage.runs_with(RunStatus::ok)) {
    if (runs.stage.runs[i].status != RunStatus::ok)
      return "a run that was stopped failed (" + runs.stage.runs[i].message + ")";
    for (std::size_t j = 0; j < runs.columns.size(); ++j) {
      if (!same_outputs(runs.stage.outputs.row(i).subspan(j, 1),
                        trial_.stage.outputs.row(i).subspan(j, 1)))
        return fmt::format(
            "a run that stopped and went on with the same seed gave {} for {}, where the unbroken "
            "run gave {}, so something that changes during a run is not in its saved state",
            runs.stage.outputs(i, j), runs.columns[j].name, trial_.stage.outputs(i, j));
    }
  }
  return "";
}

void LegRunner::require_room(std::size_t copies, const std::string& advice) {
  // States are held before and after a leg, and once more while they are written to disk.
  constexpr double share_of_memory = 0.25;
  const double room = share_of_memory * platform::memory_bytes().value_or(0);
  StoppedRuns run = trial_again().select(first_indices(1));
  advance(run, times_[times_.size() / 2]);
  const auto size = static_cast<double>(run.states[0]->size());
  if (room > 0 && size * static_cast<double>(copies) > room)
    throw InputError(fmt::format(
        "a stopped run of this model takes {:.3g} MB, so this machine has room for about {:.0f} "
        "of them, and not for {}. {}",
        size / 1e6, room / size, copies, advice));
}

}  // namespace winnow::projection
