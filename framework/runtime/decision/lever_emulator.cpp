#include "runtime/decision/lever_emulator.hpp"

#include <map>

#include "numerics/statistics/smoother.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::decision {
namespace {

/// Levers at which more than this share of the runs fail are avoided.
constexpr double largest_failing_share = 0.2;

/// Each value's block effect, shrunk as in a random-effects model, and the standard error of the
/// mean over blocks.
std::pair<std::vector<double>, double> block_effects(std::span<const double> values,
                                                     std::span<const std::size_t> blocks) {
  std::map<std::size_t, std::vector<double>> members;
  for (std::size_t i = 0; i < values.size(); ++i) members[blocks[i]].push_back(values[i]);
  std::vector<double> means;
  double within = 0, inverse_size = 0;
  for (const auto& [block, own] : members) {
    means.push_back(mean_of(own));
    within += variance_of(own) * static_cast<double>(own.size() - 1);
    inverse_size += 1 / static_cast<double>(own.size() * members.size());
  }
  std::vector<double> effects(values.size());
  if (members.size() == values.size() || members.size() < 2) return {effects, 0};
  within /= static_cast<double>(values.size() - members.size());
  const double between = std::max(variance_of(means) - within * inverse_size, 0.0);
  const double level = mean_of(means);
  for (std::size_t i = 0; i < values.size() && between > 0; ++i) {
    const std::vector<double>& own = members[blocks[i]];
    effects[i] =
        between / (between + within / static_cast<double>(own.size())) * (mean_of(own) - level);
  }
  return {effects, std::sqrt(between / static_cast<double>(means.size()))};
}

std::vector<double> aims_of(std::span<const double> measures, const DecisionFile& file) {
  std::vector<double> aims;
  for (std::size_t m = 0; m < file.objectives; ++m)
    aims.push_back(file.measures[m].sign * measures[m]);
  for (const auto& [text, m, limit] : file.requirements)
    aims.push_back(file.measures[m].sign * (measures[m] - limit));
  return aims;
}

}  // namespace

LeverEmulator::LeverEmulator(const PluginInstance& emulator, const DecisionFile& file,
                             const BlockedRuns& runs, bool is_exact, std::uint64_t seed,
                             const LeverEmulator* before)
    : objectives_(file.objectives),
      training_(without_block_effects(file, runs, before)),
      fit_(Fit::train(emulator, {training_, seed, is_exact})) {
  for (std::size_t j = 0; j < fit_.outputs(); ++j) {
    if (fit_.scale(j).kind != Scale::identity)
      throw InputError(file["emulator"].where,
                       "a search needs expectations, so its emulator must work on the outputs' own "
                       "scale. Give it 'transform: none'.");
    spans_.push_back(std::sqrt(variance_of(finite_values(training_.outputs.column(j)))) + 1e-300);
  }
  level_errors_.resize(fit_.outputs());
}

Runs LeverEmulator::without_block_effects(const DecisionFile& file, const BlockedRuns& runs,
                                          const LeverEmulator* before) {
  const std::vector<std::size_t> good = indices_where(
      runs.blocks.size(), [&](std::size_t i) { return !std::isnan(runs.measures(i, 0)); });
  const Matrix points = runs.points.select(good);
  const std::vector<std::size_t> blocks = elements_at(runs.blocks, good);
  Matrix aims;
  for (const std::size_t i : good) aims.add_row(aims_of(runs.measures.row(i), file));
  const auto subtract = [](Matrix& from, const Matrix& values) {
    for (std::size_t i = 0; i < from.rows(); ++i) {
      for (std::size_t j = 0; j < from.columns(); ++j) from(i, j) -= values(i, j);
    }
  };
  Matrix rest = aims;
  if (before != nullptr) subtract(rest, before->predict(points).mean);
  subtract(rest, Smoother(points, rest, {.blocks = blocks}).fit(rest));

  const bool some_failed = good.size() < runs.blocks.size();
  Runs training{runs.points,
                Matrix(runs.points.rows(), aims.columns() + (some_failed ? 1 : 0), std::nan(""))};
  for (std::size_t j = 0; j < aims.columns(); ++j) {
    const auto [effects, level_error] = block_effects(rest.column(j), blocks);
    level_errors_.push_back(level_error);
    for (std::size_t i = 0; i < good.size(); ++i)
      training.outputs(good[i], j) = aims(i, j) - effects[i];
  }
  for (std::size_t i = 0; i < training.size() && some_failed; ++i)
    training.outputs(i, aims.columns()) =
        (std::isnan(runs.measures(i, 0)) ? 1 : 0) - largest_failing_share;
  return training;
}

double LeverEmulator::excess(const Prediction& prediction, std::size_t row, double sds) const {
  double sum = 0;
  for (std::size_t j = objectives_; j < fit_.outputs(); ++j) {
    const double sd = std::sqrt(prediction.variance(row, j) + square(level_errors_[j]));
    sum += std::max(prediction.mean(row, j) + sds * sd, 0.0) / spans_[j];
  }
  return sum;
}

}  // namespace winnow::decision
