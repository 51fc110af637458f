#include "runtime/study/model_audit.hpp"

#include <fmt/format.h>
#include <cmath>
#include <utility>

#include "numerics/statistics/exchangeability.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/study/lineage.hpp"

namespace winnow {
namespace {

/// Runs that are repeated with their own seeds, and then with others.
constexpr std::size_t audited_runs = 2;
/// A count may come out the same by chance, so an ignored seed must show in at least the first of
/// these many different runs, and in all of up to the second.
constexpr std::size_t fewest_copies = 5, most_copies = 8;

/// Rows of a table that are tested at first, and at most. Each costs two runs.
constexpr std::size_t first_audited_rows = 8, most_audited_rows = 30;
/// The test goes on to more rows below the first p-value, and warns below the second.
constexpr double suspicious_p = 0.1, convincing_p = 0.001;
/// Gaps under this share of an output's spread over the table are put down to rounding.
constexpr double rounding_share = 0.01;
/// Neighbouring times of a long series add little to the test.
constexpr std::size_t most_audited_outputs = 200;

/// How many of the fresh runs succeeded, and how many of those differ from the stored ones.
std::pair<std::size_t, std::size_t> count_differing(const Experiment& experiment,
                                                    std::span<const StoredRun> runs,
                                                    bool reseeded) {
  Stage fresh = run_again(*experiment.simulator(), runs, reseeded);
  complete_outputs(fresh, experiment.problem());
  const std::vector<std::size_t> good = fresh.runs_with(RunStatus::ok);
  const auto differs = [&](std::size_t i) {
    return std::ranges::any_of(experiment.problem().emulated, [&](std::size_t j) {
      return runs[i].stage->knows(j) && !same_outputs(fresh.outputs.row(i).subspan(j, 1),
                                                      runs[i].outputs().subspan(j, 1), 1e-9);
    });
  };
  return {good.size(), std::ranges::count_if(good, differs)};
}

}  // namespace

std::string audit_seeds(const Experiment& experiment, const std::deque<Stage>& stages) {
  const std::vector<StoredRun> all =
      varied_runs(stages, experiment.problem().emulated, most_copies);
  if (all.empty()) return "";
  experiment.workers().progress().begin("testing the model's seeds");
  const std::span<const StoredRun> first = std::span(all).first(std::min(audited_runs, all.size()));
  const auto [tried, reseeded_differ] = count_differing(experiment, first, true);
  // Runs that come out the same under other seeds have shown that they repeat, too.
  if (reseeded_differ > 0 && count_differing(experiment, first, false).second > 0)
    return "The model differs between two runs with one seed. It keeps something from one run to "
           "the next, such as a generator that was made once, or takes random numbers from "
           "elsewhere, or was edited during the study. Its runs may be copies of each other, and "
           "this study cannot be repeated. Take every random number from the seed.";
  if (experiment.deterministic()) {
    return reseeded_differ == 0
               ? ""
               : "The model is declared deterministic, but its outputs change with the seed, so "
                 "this answer is too sure. Remove the declaration.";
  }
  if (reseeded_differ > 0 || all.size() < fewest_copies) return "";
  const auto [more, differ] =
      count_differing(experiment, std::span(all).subspan(first.size()), true);
  return differ == 0 && tried + more >= fewest_copies ? ignored_seed_warning : "";
}

std::string audit_data(const Experiment& experiment, const Stage& data) {
  const Problem& problem = experiment.problem();
  // The model may not be safe to run outside its ranges.
  const std::vector<bool> inside = points_inside(data.inputs, problem.space);
  std::vector<std::size_t> rows = data.runs_with(RunStatus::ok);
  std::erase_if(rows, [&](std::size_t i) { return !inside[data.runs[i].point]; });
  Random random(named_seed(problem.seed, "audit of the data"));
  random.shuffle(rows);
  std::vector<std::size_t> columns;
  std::vector<double> negligible;
  for (std::size_t k = 0; k < problem.emulated.size();
       k += problem.emulated.size() / most_audited_outputs + 1) {
    const std::size_t j = columns.emplace_back(problem.emulated[k]);
    negligible.push_back(rounding_share *
                         std::sqrt(variance_of(finite_values(data.outputs.column(j)))));
  }

  const std::uint64_t each = experiment.deterministic() ? 1 : 2;
  std::array<Matrix, 3> values;  // the table's, and those of two runs, with a row for each point
  OddOneOut found;
  std::size_t done = 0;
  for (const std::size_t most : {first_audited_rows, most_audited_rows}) {
    const std::size_t count = std::min(most, rows.size()) - done;
    if (count == 0) break;
    const std::span<const std::size_t> some = std::span(rows).subspan(done, count);
    experiment.workers().progress().begin("comparing the data with the simulator", each * count);
    Stage fresh = plan_runs(data.inputs.select(some), std::vector(count, each),
                            problem.outputs.size(), random(), 0, false);
    experiment.simulator()->run(fresh);
    complete_outputs(fresh, problem);
    for (std::size_t i = 0; i < count; ++i) {
      const std::array given{data.outputs.row(some[i]), std::as_const(fresh).outputs.row(each * i),
                             std::as_const(fresh).outputs.row(each * i + each - 1)};
      for (std::size_t k = 0; k < given.size(); ++k)
        values.at(k).add_row(
            elements_at(std::vector(given.at(k).begin(), given.at(k).end()), columns));
    }
    done += count;
    found = test_odd_one_out(values, negligible, random);
    if (found.p_value >= suspicious_p || found.p_value < convincing_p) break;
  }
  if (found.p_value >= convincing_p) return "";
  return fmt::format(
      "The runs of 'data' disagree with the simulator's own. At {} of their points, their '{}' "
      "lies further from the simulator's than its noise explains. They are all learned from as if "
      "one model had made them, so the answer may be wrong. Remove 'data', or find what differs.",
      done, problem.outputs[columns[found.column]].name);
}

}  // namespace winnow
