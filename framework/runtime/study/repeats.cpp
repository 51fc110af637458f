#include "runtime/study/repeats.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <set>

#include "numerics/statistics/statistics.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/store/database.hpp"
#include "runtime/study/reported_series.hpp"

namespace winnow {
namespace {

/// The fewest repeats, and the most of a routine check and of one after a change.
constexpr std::size_t fewest_repeats = 3, most_routine_repeats = 6, most_repeats = 200;
/// The time that the repeats may take in all, once the fewest have been chosen.
constexpr double most_repeat_seconds = 2;
/// Runs that differ are tried again, which shows whether the model repeats itself at all. A count
/// may come out the same twice by chance, so it takes this many tries to say that it does.
constexpr std::size_t second_tries = 8;
/// Another compiler or processor may round the last digits differently.
constexpr double repeat_tolerance = 1e-9;

/// Calls visit(name, stored value, fresh value) wherever they differ. A value that is absent is
/// NaN.
template <class Visit>
void each_difference(StoredRun stored, StoredRun fresh, const std::vector<OutputColumn>& columns,
                     const Visit& visit) {
  const auto compare = [&](const std::string& name, double before, double now) {
    if (!same_outputs({&now, 1}, {&before, 1}, repeat_tolerance)) visit(name, before, now);
  };
  for (std::size_t j = 0; j < columns.size(); ++j) {
    compare(columns[j].name, stored.stage->knows(j) ? stored.outputs()[j] : std::nan(""),
            fresh.outputs()[j]);
  }
  std::map<std::string, std::pair<double, double>> loose;
  const auto entry = [&](const std::string& name) -> auto& {
    return loose.try_emplace(name, std::nan(""), std::nan("")).first->second;
  };
  stored.record().extra.each_output([&](const auto& name, double y) { entry(name).first = y; });
  fresh.record().extra.each_output([&](const auto& name, double y) { entry(name).second = y; });
  for (const auto& [name, values] : loose) compare(name, values.first, values.second);
}

std::set<std::string> names_with_values(const std::deque<Stage>& stages,
                                        const std::vector<OutputColumn>& columns) {
  std::set<std::string> names;
  for (const Stage& stage : stages) {
    if (stage.role == Role::data) continue;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      if (stage.knows(j) && !finite_values(stage.outputs.column(j)).empty())
        names.insert(columns[j].name);
    }
    for (const RunRecord& run : stage.runs)
      run.extra.each_output([&](const std::string& name, double /*value*/) { names.insert(name); });
  }
  return names;
}

/// Many programs print how long they took. A coarse clock often gives the same reading twice, so a
/// second try cannot be relied on to show that it is unsteady.
bool tells_the_clock(const std::string& name, const std::vector<OutputColumn>& columns,
                     const OutputIndex& index) {
  static const std::set<std::string> usual{"elapsed", "elapsedtime", "elapsedseconds",
                                           "runtime", "walltime",    "cputime",
                                           "seconds", "timestamp"};
  const auto column = index.find(name);
  return (!column || columns[*column].unnamed) && usual.contains(folded_name(name));
}

double time_in(const std::string& name) {
  return TimedName::parse(name).value_or(TimedName()).time.value;
}

std::vector<StoredRun> affordable_repeats(std::vector<StoredRun> runs) {
  std::size_t count = 0;
  for (double seconds = 0; count < runs.size(); ++count) {
    seconds += runs[count].record().seconds;
    if (count >= fewest_repeats && seconds > most_repeat_seconds) break;
  }
  runs.erase(runs.begin() + static_cast<std::ptrdiff_t>(count), runs.end());
  return runs;
}

/// Makes the repeats once more, and takes whatever differs between the two for unsteady.
void set_apart_unsteady(const Experiment& experiment, const std::vector<StoredRun>& differing,
                        Repeats& repeats) {
  const Stage second = run_again(*experiment.simulator(), differing);
  for (const std::size_t i : second.runs_with(RunStatus::ok)) {
    each_difference(differing[i], {&second, i}, experiment.problem().outputs,
                    [&](const std::string& name, double /*first*/, double /*second*/) {
                      repeats.unsteady.add(name);
                    });
  }
  // Chance decides at which time an unsteady series first differs, so all of it is unsteady.
  for (auto& [quantity, start] : repeats.unsteady.starts) {
    start = -HUGE_VAL;
    for (OutputSpans* spans : {&repeats.changed, &repeats.lost, &repeats.gained})
      spans->starts.erase(quantity);
  }
}

}  // namespace

std::vector<StoredRun> varied_runs(const std::deque<Stage>& stages,
                                   std::span<const std::size_t> columns, std::size_t most) {
  std::vector<StoredRun> distinct;
  std::set<std::uint64_t> seen;
  std::vector<double> values(columns.size());
  for (const Stage& stage : stages) {
    if (stage.role == Role::data) continue;
    for (const std::size_t i : stage.runs_with(RunStatus::ok)) {
      std::ranges::transform(columns, values.begin(), [&](auto j) { return stage.outputs(i, j); });
      if (seen.insert(named_seed(0, Blob::of(values).bytes)).second)
        distinct.push_back({&stage, i});
    }
  }
  // Steps of the golden ratio fill a circle evenly, however many are taken.
  const std::size_t count = distinct.size();
  auto step = static_cast<std::size_t>((std::numbers::phi - 1) * static_cast<double>(count));
  while (count > 1 && std::gcd(step, count) != 1) ++step;
  std::vector<StoredRun> chosen;
  for (std::size_t k = 0; k < std::min(most, count); ++k)
    chosen.push_back(distinct[count - 1 - k * step % count]);
  return chosen;
}

Stage run_again(Simulator& simulator, std::span<const StoredRun> runs, bool reseeded) {
  Stage again;
  for (const StoredRun& run : runs) {
    const std::uint64_t seed = run.record().seed;
    again.runs.push_back({again.inputs.rows(), reseeded ? run_seed(seed, 0, 0) : seed});
    again.inputs.add_row(run.stage->inputs.row(run.record().point));
  }
  again.outputs = Matrix(runs.size(), runs.empty() ? 0 : runs[0].outputs().size(), std::nan(""));
  simulator.run(again);
  return again;
}

std::string OutputSpans::key_of(const std::string& name) {
  return TimedName::parse(name) ? series_or_name(name) + "[]" : name;
}

void OutputSpans::add(const std::string& name) {
  double& start = starts.try_emplace(key_of(name), HUGE_VAL).first->second;
  start = std::min(start, time_in(name));
}

bool OutputSpans::holds(const std::string& name) const {
  const auto found = starts.empty() ? starts.end() : starts.find(key_of(name));
  return found != starts.end() && time_in(name) >= found->second;
}

Repeats repeat_stored_runs(const Experiment& experiment, const std::deque<Stage>& stages,
                           RepeatEffort effort) {
  const Problem& problem = experiment.problem();
  const std::vector<StoredRun> stored = affordable_repeats(
      varied_runs(stages, model_columns(problem, problem.emulated),
                  effort == RepeatEffort::routine ? most_routine_repeats : most_repeats));
  experiment.workers().progress().begin("repeating stored runs", stored.size());
  const Stage fresh = run_again(*experiment.simulator(), stored);
  const OutputIndex index = problem.output_index();

  Repeats repeats{fresh.count(RunStatus::ok)};
  std::optional<std::set<std::string>> ever_given;
  std::vector<StoredRun> differing;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    if (fresh.runs[i].status != RunStatus::ok) {
      repeats.failure = fresh.runs[i].message.empty() ? "it failed" : fresh.runs[i].message;
      continue;
    }
    bool differs = false;
    each_difference(stored[i], {&fresh, i}, problem.outputs,
                    [&](const std::string& name, double before, double now) {
                      if (tells_the_clock(name, problem.outputs, index)) return;
                      if (std::isnan(before)) {
                        if (!ever_given) ever_given = names_with_values(stages, problem.outputs);
                        if (!ever_given->contains(name)) return repeats.gained.add(name);
                        const auto column = index.find(name);
                        if (!column || !stored[i].stage->knows(*column)) return;
                      }
                      (std::isnan(now) ? repeats.lost : repeats.changed).add(name);
                      differs = true;
                    });
    if (differs && differing.size() < second_tries) differing.push_back({&fresh, i});
  }

  set_apart_unsteady(experiment, differing, repeats);
  if (!differing.empty() && !(repeats.changed.empty() && repeats.lost.empty())) {
    std::vector<StoredRun> more;
    for (std::size_t k = differing.size(); k < second_tries; ++k)
      more.push_back(differing[k % differing.size()]);
    set_apart_unsteady(experiment, more, repeats);
  }
  return repeats;
}

}  // namespace winnow
