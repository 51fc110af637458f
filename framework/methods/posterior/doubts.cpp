#include "methods/posterior/doubts.hpp"

#include <fmt/format.h>

#include "methods/posterior/tuning.hpp"
#include "methods/shared/words.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::posterior {
namespace {

constexpr std::size_t most_inputs_named = 5;

std::vector<std::string> still_changing(const Matrix& now, const Matrix& then,
                                        const InputSpace& space) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < now.columns(); ++k) {
    const auto levels = static_cast<double>(space.varied()[k].levels());
    const auto sd = [&](const Matrix& draws) {
      return std::sqrt(variance_of(draws.column(k)) +
                       (levels > 0 ? square(tuning::least_level_sd / levels) : 0));
    };
    if (sd(then) > tuning::largest_narrowing * sd(now) ||
        std::abs(mean_of(now.column(k)) - mean_of(then.column(k))) >
            tuning::largest_move * sd(then))
      names.push_back(space.varied()[k].name);
  }
  return names;
}

}  // namespace

std::vector<std::string> doubts_about(const PosteriorRound& last, const PosteriorRound* before,
                                      const PriorCube& cube) {
  const RoundReport& report = last.report;
  const PosteriorVerdict& verdict = last.answer.posterior;
  if (report.weights.empty())
    return {
        fmt::format("no likelihood could be learned from the {} that gave every target, so these "
                    "are draws from the prior",
                    counted(report.runs_fitted, "run"))};
  std::vector<std::string> doubts;
  if (!last.answer.fit.agrees) doubts.emplace_back("the model does not reproduce the data");
  if (report.runs_within < tuning::least_runs_within)
    doubts.push_back("it holds only " + counted(report.runs_within, "run") +
                     ", so it is probably too wide");
  if (report.share_outside > tuning::largest_share_outside)
    doubts.push_back(percent(report.share_outside) +
                     " of it lies beyond the runs that it was learned from");
  if (before != nullptr) {
    const std::vector<std::string> names =
        still_changing(cube.scores(last.draws()), cube.scores(before->draws()), cube.space());
    if (!names.empty())
      doubts.push_back("it was still changing in the last round, for " +
                       listed(names, most_inputs_named));
  }
  if (report.fold_shift > tuning::largest_fold_shift ||
      report.fold_spread > tuning::largest_fold_spread)
    doubts.emplace_back("fits to different parts of the runs give different posteriors");
  std::vector<std::string> uncovered;
  const double error = std::sqrt(0.9 * 0.1 / static_cast<double>(verdict.calibration.runs));
  for (const auto& [name, coverage] : verdict.calibration.coverage_90) {
    if (coverage < tuning::least_coverage - 3 * error) uncovered.push_back(name);
  }
  if (!uncovered.empty())
    doubts.push_back("on held-out runs, the intervals of " + listed(uncovered, most_inputs_named) +
                     " miss too often");
  if (verdict.r_hat > Populations::largest_r_hat)
    doubts.push_back(
        fmt::format("independent runs of the sampler disagree (R-hat {:.2f})", verdict.r_hat));
  return doubts;
}

}  // namespace winnow::posterior
