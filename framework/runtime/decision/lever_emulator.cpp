#include "runtime/decision/lever_emulator.hpp"

#include "numerics/statistics/statistics.hpp"

namespace winnow::decision {
namespace {

/// Levers at which more than this share of the runs fail are avoided.
constexpr double largest_failing_share = 0.2;

Runs aims_of(const TriedLevers& tried, const DecisionFile& file) {
  const bool some_failed = sum_of(tried.failed_shares) > 0;
  Runs runs{tried.points, {}};
  for (std::size_t i = 0; i < tried.points.rows(); ++i) {
    std::vector<double> aims;
    for (std::size_t m = 0; m < file.objectives; ++m)
      aims.push_back(file.measures[m].sign * tried.measures(i, m));
    for (const auto& [text, m, limit, is_chance] : file.requirements)
      aims.push_back(file.measures[m].sign * (tried.measures(i, m) - limit));
    if (some_failed) aims.push_back(tried.failed_shares[i] - largest_failing_share);
    runs.outputs.add_row(aims);
  }
  return runs;
}

}  // namespace

LeverEmulator::LeverEmulator(const PluginInstance& emulator, const DecisionFile& file,
                             const TriedLevers& tried, bool is_exact, std::uint64_t seed,
                             const LeverEmulator* before)
    : objectives_(file.objectives),
      training_(aims_of(tried, file)),
      fit_(Fit::train(
          emulator,
          {.runs = training_, .seed = seed, .deterministic = is_exact, .groups = tried.blocks},
          before != nullptr && before->fit_.outputs() == training_.outputs.columns() ? &before->fit_
                                                                                     : nullptr)) {
  for (std::size_t j = 0; j < fit_.outputs(); ++j) {
    if (fit_.scale(j).kind != Scale::identity)
      throw InputError(file["emulator"].where,
                       "a search needs expectations, so its emulator must work on the outputs' own "
                       "scale. Give it 'transform: none'.");
    spans_.push_back(std::sqrt(variance_of(finite_values(training_.outputs.column(j)))) + 1e-300);
  }
}

double LeverEmulator::excess(const Prediction& prediction, std::size_t row, double sds) const {
  double sum = 0;
  for (std::size_t j = objectives_; j < fit_.outputs(); ++j)
    sum += std::max(prediction.mean(row, j) + sds * std::sqrt(prediction.variance(row, j)), 0.0) /
           spans_[j];
  return sum;
}

}  // namespace winnow::decision
