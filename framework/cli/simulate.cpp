#include <fmt/core.h>

#include <iostream>

#include "cli/commands.hpp"
#include "input/read_inputs.hpp"
#include "report/run_rows.hpp"
#include "runtime/experiment.hpp"

namespace winnow::cli {
namespace {

std::vector<std::uint64_t> read_seeds(const Table& table, const Problem& problem) {
  const std::size_t column = table.require(own_heading("seed", problem.space, problem.outputs));
  std::vector<std::uint64_t> seeds;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Setting cell{.kind = Setting::scalar,
                       .text = std::string(table.text(row, column)),
                       .where = table.where(row)};
    seeds.push_back(to_integer(cell, "the seed", {1, 0x7fffffff}));
  }
  return seeds;
}

}  // namespace

ExitStatus simulate_points(const Arguments& arguments, const Workers& workers, Console& console) {
  Experiment experiment(arguments.experiment_file(), workers);
  if (experiment.simulator() == nullptr) {
    throw InputError(experiment.file().where("simulator"),
                     "there is no 'simulator:' to run. Add one.");
  }
  const Problem& problem = experiment.problem();
  const Table table = Table::read(arguments.inputs, names_of(problem.space.all()));
  const Matrix points = read_points(table, problem.space);
  const std::vector<std::uint64_t> seeds =
      arguments.keep_seeds ? read_seeds(table, problem) : std::vector<std::uint64_t>();
  RunRows rows(std::cout, problem, arguments.series, false);
  console.begin("simulating", points.rows() * arguments.replicates);
  // In parts, so that memory stays small and rows appear as they are made.
  const std::size_t part =
      std::max<std::size_t>(1, 10000 * workers.threads() / arguments.replicates);
  std::size_t failures = 0;
  for (std::size_t first = 0; first < points.rows() && std::cout; first += part) {
    const std::size_t count = std::min(part, points.rows() - first);
    Stage stage = plan_runs(
        points.slice(first, count), std::vector<std::uint64_t>(count, arguments.replicates),
        problem.outputs.size(), problem.seed, first, experiment.common_random_numbers());
    for (std::size_t i = 0; i < count && !seeds.empty(); ++i) stage.runs[i].seed = seeds[first + i];
    try {
      experiment.simulator()->run(stage);
    } catch (const std::exception&) {
      rows.write(stage);
      throw;
    }
    console.clear();
    rows.write(stage);
    failures += stage.count(RunStatus::failed);
  }
  if (failures == 0) return answered;
  console.say(fmt::format("{} runs failed; the column 'message' says why.", failures));
  return failures == points.rows() * arguments.replicates ? failed : answered;
}

}  // namespace winnow::cli
