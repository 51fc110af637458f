#include "jobs/simulate.hpp"

#include "jobs/grown_experiment.hpp"
#include "runtime/study/experiment.hpp"
#include "runtime/study/unused_outputs.hpp"

namespace winnow::jobs {
namespace {

constexpr std::size_t part_runs_per_thread = 10000;

std::vector<std::uint64_t> read_seeds(const Table& table, const Problem& problem) {
  const std::size_t column = table.require(own_heading("seed", problem.space, problem.outputs));
  std::vector<std::uint64_t> seeds;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Setting cell{.kind = Setting::scalar,
                       .text = std::string(table.word(row, column)),
                       .where = table.where(row)};
    seeds.push_back(to_integer(cell, "the seed", {1, 0x7fffffff}));
  }
  return seeds;
}

}  // namespace

SimulatedCounts simulate(SimulateRequest request, RunSink& sink, const Workers& workers) {
  const Experiment experiment(std::move(request.experiment), workers);
  if (experiment.simulator() == nullptr) {
    throw InputError(experiment.file().where("simulator"),
                     "there is no 'simulator:' to run. Add one.");
  }
  const Problem& problem = experiment.problem();
  const GivenPoints given(request.points, problem, true);
  const Matrix& points = given.inputs;
  const std::vector<std::uint64_t> seeds =
      request.keep_seeds ? read_seeds(given.table.value(), problem) : std::vector<std::uint64_t>();
  if (const std::string seed = own_heading("seed", problem.space, problem.outputs);
      !request.keep_seeds && given.table && given.table->find(seed))
    workers.progress().say(
        "warning: the column '" + seed +
        "' is not used, and each run gets a new seed. To use it, add --keep-seeds.");
  warn_of_unused(given.account, workers.progress());
  warn_of_unused(experiment.remarks(), workers.progress());
  Remarks of_runs;
  // The first part's runs settle the columns.
  std::unique_ptr<Experiment> grown;
  const auto hand_over = [&](Stage& stage, bool first) {
    if (first) {
      grown = grown_for(stage, experiment);
      sink.begin(grown ? grown->problem() : problem);
    } else if (grown) {
      rearrange(stage, problem.outputs, grown->problem().output_index());
    }
    const auto loose =
        account_for_runs(stage, (grown ? grown->problem() : problem).outputs, of_runs);
    if (!loose.empty()) of_runs.leave(outputs_without_columns(loose, false));
    complete_outputs(stage, grown ? grown->problem() : problem);
    sink.add(stage);
  };
  if (points.empty()) sink.begin(problem);
  SimulatedCounts counts{points.rows() * request.replicates};
  workers.progress().begin("simulating", counts.runs);
  const std::size_t part =
      std::max<std::size_t>(1, part_runs_per_thread * workers.threads() / request.replicates);
  for (std::size_t first = 0; first < points.rows(); first += part) {
    const std::size_t count = std::min(part, points.rows() - first);
    Stage stage =
        plan_runs(points.slice(first, count), std::vector<std::uint64_t>(count, request.replicates),
                  problem.outputs.size(), problem.seed, first, experiment.common_random_numbers());
    for (std::size_t i = 0; i < count && !seeds.empty(); ++i) stage.runs[i].seed = seeds[first + i];
    try {
      experiment.simulator()->run(stage);
    } catch (const std::exception&) {
      hand_over(stage, first == 0);
      throw;
    }
    hand_over(stage, first == 0);
    counts.failed += stage.count(RunStatus::failed);
  }
  // No summary lists what is harmless, and nothing is stored, so all of it is said here.
  for (const Unused& unused : of_runs.unused())
    workers.progress().say("warning: " + unused.sentence());
  return counts;
}

}  // namespace winnow::jobs
