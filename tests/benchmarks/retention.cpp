#include <fmt/format.h>

#include "benchmarks/benchmarks.hpp"
#include "methods/history_matching/training_set.hpp"
#include "numerics/statistics.hpp"

namespace winnow::lab {
namespace {

constexpr const char* mukwano_config = "configs/mukwano.yaml";

/// Runs the least implausible tenth of a study's uniform draws, and keeps those that match clearly.
/// The discrepancy is by the papers' rule, from the study's own verification.
Matrix clear_matches(const Lab& lab, const fs::path& folder, const Problem& problem) {
  const Words inputs = names_of(problem.space.all());
  const Matrix uniform = read_columns(folder / "non_implausible.csv", inputs);
  std::vector<std::size_t> best = order_of(column(lab.predict(uniform, folder), "implausibility"));
  best.resize(best.size() / 10);
  const Matrix points = uniform.select(best);

  const auto observe = [&](const Stage& stage) {
    Runs runs{{}, stage.outputs};
    for (const RunRecord& run : stage.runs) runs.inputs.add_row(stage.inputs.row(run.point));
    return history_matching::ReplicateSummary::of(runs, problem.targets.size());
  };
  const history_matching::ReplicateSummary verified = observe(Store(folder, false).stages().back());
  std::vector<double> discrepancies;
  for (const Target& target : problem.targets) {
    discrepancies.push_back(history_matching::Discrepancy{.papers = true}.variance(
        target, verified.variance_of_means(target.column, false)));
  }
  const history_matching::ReplicateSummary fresh =
      observe(lab.simulate(mukwano_config, points, 30, {"seed=99"}));
  Matrix clear(0, inputs.size());
  for (std::size_t i = 0; i < fresh.points.rows(); ++i) {
    if (fresh.implausibility(i, problem.targets, discrepancies) <=
        history_matching::tuning::clear_limit)
      clear.add_row(fresh.points.row(i));
  }
  return clear;
}

}  // namespace

void benchmark_retention(const Words& folders) {
  const Lab lab(0);
  const Problem problem = lab.load(mukwano_config).problem();
  std::vector<Matrix> found;
  for (const std::string& folder : folders)
    found.push_back(clear_matches(lab, fs::absolute(folder), problem));
  fmt::print("| Study | Clear matches of the others | Kept |\n|---|---|---|\n");
  for (std::size_t own = 0; own < folders.size(); ++own) {
    std::vector<double> kept;
    for (std::size_t other = 0; other < folders.size(); ++other) {
      if (other == own || found[other].empty()) continue;
      const auto more =
          column(lab.predict(found[other], fs::absolute(folders[own])), "non_implausible");
      kept.insert(kept.end(), more.begin(), more.end());
    }
    fmt::print("| {} | {} | {:.1f}% |\n", folders[own], kept.size(), 100 * mean_of(kept));
  }
}

}  // namespace winnow::lab
