#include "methods/posterior/sharpness.hpp"

#include "methods/posterior/emulated/stated_likelihood.hpp"
#include "methods/posterior/runs_at_draws.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// The good runs at each of the first draws, as rows of `runs`, and the number that failed.
struct RunsAtDraws {
  std::vector<std::vector<std::size_t>> rows;
  double failed = 0, all = 0;

  RunsAtDraws(const Runs& runs, const Matrix& draws, std::size_t targets)
      : rows(std::min(draws.rows(), runs.size())) {
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const std::size_t draw = draw_at(runs.inputs.row(i), draws).value_or(rows.size());
      if (draw >= rows.size()) continue;
      ++all;
      if (std::ranges::any_of(runs.outputs.row(i).first(targets),
                              [](double y) { return std::isnan(y); })) {
        ++failed;
      } else {
        rows[draw].push_back(i);
      }
    }
  }
};

std::optional<Sharpness> of_single_runs(const Runs& runs, const RunsAtDraws& found,
                                        const Matrix& claims, const StatedLikelihood& stated) {
  const Misfits exact = stated.of_outputs(runs.outputs, runs.inputs);
  std::vector<CheckedRun> checked;
  for (std::size_t draw = 0; draw < std::min(found.rows.size(), claims.rows()); ++draw) {
    for (const std::size_t i : found.rows[draw])
      checked.push_back({exact.deviance(i), claims(draw, 0), exact.energy(i) - claims(draw, 1)});
  }
  if (checked.size() < tuning::pilot_pairs) return std::nullopt;
  return sharpness_of(checked);
}

/// The differences within pairs measure the noise. Given the data, a target's mean varies between
/// draws by no more than its noise and observation error together.
std::optional<Sharpness> of_pairs(const Runs& runs, const RunsAtDraws& found,
                                  const StatedLikelihood& stated) {
  // An output that is rarely other than 0 may show no noise in a few pairs.
  constexpr double largest_square = 100;
  std::vector<std::vector<std::size_t>> pairs = found.rows;
  std::erase_if(pairs, [](const auto& rows) { return rows.size() < 2; });
  if (3 * pairs.size() < 2 * tuning::checked_pairs) return std::nullopt;
  const std::size_t targets = stated.targets().size();
  Sharpness sharpness{2 * pairs.size(), 0,
                      static_cast<double>(targets + std::min(targets, runs.inputs.columns()))};
  std::vector<double> spreads;
  for (std::size_t j = 0; j < targets; ++j) {
    std::vector<double> means;
    std::vector<double> halves;
    for (const auto& rows : pairs) {
      const double one = stated.miss(j, runs.outputs(rows[0], j), runs.inputs.row(rows[0]));
      const double other = stated.miss(j, runs.outputs(rows[1], j), runs.inputs.row(rows[1]));
      means.push_back((one + other) / 2);
      halves.push_back((one - other) / 2);
    }
    const auto count = static_cast<double>(pairs.size());
    const double noise = 2 * squared_length(halves) / count;
    sharpness.misfit +=
        std::min((squared_length(means) / count + noise / 2) / (1 + 2 * noise), largest_square);
    spreads.push_back(std::min((variance_of(means) - noise / 2) / (1 + noise), largest_square));
  }
  sharpness.spread = std::max(0.0, mean_of(spreads));
  return sharpness;
}

std::vector<double> log_errors(std::span<const CheckedRun> runs) {
  // Beyond this, a run is simply ruled out, as by a bound with no error.
  constexpr double largest_error = 100;
  std::vector<double> errors;
  for (const CheckedRun& run : runs)
    errors.push_back(std::clamp(run.log_error, -largest_error, largest_error));
  return errors;
}

}  // namespace

double usual_log_error(std::span<const CheckedRun> runs) {
  const std::vector<double> errors = log_errors(runs);
  return (quantile_of(errors, 0.95) - quantile_of(errors, 0.05)) / (2 * normal_quantile(0.95));
}

Sharpness sharpness_of(std::span<const CheckedRun> runs) {
  const auto median = [&](double CheckedRun::*member) {
    std::vector<double> values;
    for (const CheckedRun& run : runs) values.push_back(run.*member);
    return quantile_of(values, 0.5);
  };
  return {runs.size(), median(&CheckedRun::deviance), median(&CheckedRun::claimed_deviance),
          std::sqrt(variance_of(log_errors(runs)))};
}

std::optional<Sharpness> check_last_draws(const RoundStart& start, const CompleteRuns& complete) {
  const Stage* stage = start.study.find(start.key());
  if (stage == nullptr || start.before == nullptr) return std::nullopt;
  const Runs runs = start.study.runs_of(*stage, true);
  const StatedLikelihood stated(complete.problem.targets, start.setup.observations(), complete.runs,
                                start.study.experiment().deterministic());
  const InputSpace& space = start.cube.space();
  const Matrix draws =
      space.unit_points_of(space.inputs_at(start.cube.unit_points(start.before->draws())));
  const RunsAtDraws found(runs, draws, stated.targets().size());
  const Matrix claims = start.before->claims();
  std::optional<Sharpness> sharpness =
      claims.empty() ? of_pairs(runs, found, stated) : of_single_runs(runs, found, claims, stated);
  if (sharpness) sharpness->failed_share = found.failed / found.all;
  return sharpness;
}

}  // namespace winnow::posterior
