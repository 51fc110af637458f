#include "jobs/model_checks.hpp"

#include <algorithm>
#include <chrono>
#include <latch>
#include <set>

#include "core/clock.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "runtime/execution/seeds.hpp"

namespace winnow::jobs {
namespace {

constexpr double seconds_per_test = 0.5;

/// Drops the outputs that nothing names, since one may well be the time that the run took.
BatchResults named_part(BatchResults results, const Simulator& simulator) {
  std::set<std::string> named;
  for (const OutputColumn& output : simulator.outputs()) named.insert(series_or_name(output.name));
  for (ExtraOutputs& extra : results.extras) {
    ExtraOutputs kept;
    extra.each_output([&](const std::string& name, double value) {
      if (named.empty() || named.contains(series_or_name(name))) kept.add(name, value);
    });
    extra = std::move(kept);
  }
  return results;
}

BatchResults answers_of(const Simulator& simulator, const Batch& run) {
  return named_part(simulator.call(run), simulator);
}

bool same_answers(const BatchResults& a, const BatchResults& b) {
  return a.extras == b.extras && same_outputs(a.outputs.values(), b.outputs.values());
}

/// Pairs of runs that differ only in their seeds. The first is the trial itself.
std::vector<Batch> paired_runs(const Problem& problem, const Stage& trial) {
  const auto more =
      static_cast<std::size_t>(std::min(7.0, seconds_per_test / (trial.runs[0].seconds + 1e-9)));
  Random random(problem.seed);
  const Matrix units = uniform_points(more, problem.space.dimension(), random);
  const std::vector<double> violation = problem.space.violation(units);
  Matrix points = trial.inputs;
  for (std::size_t i = 0; i < more; ++i) {
    points.add_rows(violation[i] > 0 ? trial.inputs : problem.space.inputs_at(units.slice(i, 1)));
  }
  std::vector<Batch> runs;
  for (std::size_t i = 0; i < 2 * points.rows(); ++i)
    runs.push_back({points.slice(i / 2, 1), {run_seed(problem.seed, i / 2, i % 2)}});
  return runs;
}

bool safe_on_threads(const Simulator& simulator, const std::vector<Batch>& runs,
                     const std::vector<BatchResults>& alone) {
  const std::size_t threads = std::min<std::size_t>(4, runs.size());
  std::latch ready(static_cast<std::ptrdiff_t>(threads));
  std::atomic<bool> safe = true;
  on_own_threads(threads, [&](std::size_t run) {
    ready.arrive_and_wait();
    const auto start = std::chrono::steady_clock::now();
    do {
      if (!same_answers(answers_of(simulator, runs[run]), alone[run])) safe = false;
      run = (run + 1) % runs.size();
    } while (safe && seconds_since(start) < seconds_per_test);
  });
  return safe;
}

}  // namespace

ModelChecks check_model(const Experiment& experiment, const Stage& trial) {
  const Simulator& simulator = *experiment.simulator();
  const std::vector<Batch> runs = paired_runs(experiment.problem(), trial);
  // The trial can be reused only if the study's columns are the same as the simulator's own.
  const bool plain = names_of(experiment.problem().outputs) == names_of(simulator.outputs()) &&
                     std::ranges::none_of(experiment.problem().outputs, &OutputColumn::listed);
  std::vector<BatchResults> alone;
  if (plain) alone.push_back(named_part({trial.outputs, {}, 0, {trial.runs[0].extra}}, simulator));
  while (alone.size() < runs.size()) alone.push_back(answers_of(simulator, runs[alone.size()]));
  bool seeds_matter = false;
  for (std::size_t i = 0; i < runs.size(); i += 2) {
    seeds_matter |= !same_answers(alone[i], alone[i + 1]);
    if (same_answers(answers_of(simulator, runs[i]), alone[i])) continue;
    return {
        "The model differs between two runs with one seed, so a study cannot be repeated. Take "
        "every random number from the seed that it is given, and keep nothing from one run to the "
        "next.",
        false};
  }
  if (seeds_matter && simulator.deterministic())
    return {
        "The model is declared deterministic, but its outputs change with the seed. Remove the "
        "declaration.",
        false};
  if (!simulator.serial() && !safe_on_threads(simulator, runs, alone)) {
    return {
        "The model is unsafe on threads: runs made side by side differ from the same runs made "
        "alone. Look for a static variable, rand(), or a file that they share. Until it is mended, "
        "use --threads 1, or for a plugin --isolate.",
        false};
  }
  if (!seeds_matter && !simulator.deterministic()) {
    return {
        "Warning: the model ignores its seed; other seeds gave the same outputs. If it has no "
        "noise, declare it deterministic, which saves runs. If it has, pass it the seed, or its "
        "replicates will be copies and the answer too sure.",
        true};
  }
  return {std::string("The model repeats a run exactly, ") +
              (seeds_matter ? "follows its seed, and " : "has no noise, and ") +
              (simulator.serial() ? "runs one at a time." : "gave the same results on threads."),
          true};
}

}  // namespace winnow::jobs
