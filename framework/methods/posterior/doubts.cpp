#include "methods/posterior/doubts.hpp"

#include <fmt/format.h>

#include "methods/posterior/tuning.hpp"
#include "methods/shared/words.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/tuning.hpp"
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
                       (levels > 0 ? square(shared_tuning::least_level_sd / levels) : 0));
    };
    if (sd(then) > tuning::largest_narrowing * sd(now) ||
        std::abs(mean_of(now.column(k)) - mean_of(then.column(k))) >
            tuning::largest_move * sd(then))
      names.push_back(space.varied()[k].name);
  }
  return names;
}

std::vector<std::string> doubts_about_densities(const PosteriorRound& last) {
  const RoundReport& report = last.report;
  const CalibrationCheck& calibration = last.answer.posterior.calibration;
  std::vector<std::string> doubts;
  if (report.share_outside > tuning::largest_share_outside)
    doubts.push_back(percent(report.share_outside) +
                     " of it lies beyond the runs that it was learned from");
  std::vector<std::string> uncovered;
  const double error = std::sqrt(0.9 * 0.1 / static_cast<double>(calibration.runs));
  for (const auto& [name, coverage] : calibration.coverage_90) {
    if (coverage < tuning::least_coverage - 3 * error) uncovered.push_back(name);
  }
  if (!uncovered.empty())
    doubts.push_back("on held-out runs, the intervals of " + listed(uncovered, most_inputs_named) +
                     " miss too often");
  return doubts;
}

std::vector<std::string> doubts_about_emulator(const EmulationReport& emulation) {
  const double limit =
      emulation.noise_free ? tuning::largest_uncertainty : tuning::unresolved_uncertainty;
  if (emulation.uncertainty > limit || emulation.held_out_error > 2 * tuning::largest_log_error)
    return {"the emulator of the outputs is not yet as precise as the data"};
  if (emulation.provisional)
    return {"the runs' scatter about the emulator is far from a normal distribution"};
  if (emulation.unresolved_share > tuning::largest_unresolved_share)
    return {"in its tails, the emulator cannot tell whether the model fits the data"};
  if (emulation.noise_free && emulation.failing_share > tuning::largest_failing_share)
    return {"about " + percent(emulation.failing_share) + " of it lies where the model fails"};
  return {};
}

std::vector<std::string> doubts_about_sharpness(const std::optional<Sharpness>& sharpness,
                                                std::size_t targets) {
  if (!sharpness) return {};
  const double error = sharpness->error.value_or(0);
  const bool is_too_wide = sharpness->spread.value_or(0) > tuning::largest_spread(targets);
  if (!is_too_wide && error <= tuning::largest_log_error) return {};
  if (!is_too_wide && sharpness->misfit < 2 * sharpness->expected)
    return {fmt::format("runs at its draws show an error of about {:.2g} in its log-likelihood",
                        error)};
  return {
      fmt::format("runs at its draws miss the data by a chi-square of {}, where {} was predicted",
                  four_digits(sharpness->misfit), four_digits(sharpness->expected))};
}

std::size_t search_runs(const InputSpace& space) {
  std::size_t runs = tuning::search_runs + tuning::search_runs_per_input * space.dimension();
  for (const InputRange& input : space.varied())
    runs += tuning::search_runs_per_value * input.values.size();
  return runs;
}

/// Whether a model with no noise is emulated no better than it was from half of the runs.
bool has_stalled(const std::vector<RoundReport>& rounds, const InputSpace& space) {
  // A smooth output's error falls far faster than this when the runs are doubled.
  constexpr double slow_fall = 0.7;
  const RoundReport& last = rounds.back();
  const auto half = std::ranges::find_if(
      rounds, [&](const RoundReport& round) { return 2 * round.runs >= last.runs; });
  return last.emulation && last.emulation->noise_free && half->emulation &&
         half->runs > search_runs(space) && half->runs < last.runs &&
         last.emulation->held_out_error >
             std::max(slow_fall * half->emulation->held_out_error, tuning::largest_log_error);
}

}  // namespace

bool is_searching(const PosteriorRound& round, const InputSpace& space) {
  const RoundReport& report = round.report;
  if (!report.emulation) return false;
  if (!round.answer.fit.agrees)
    return report.runs < tuning::misfit_search_factor * search_runs(space);
  return report.emulation->leads > 0 && report.runs < search_runs(space);
}

std::vector<PosteriorDoubt> doubts_about(const PosteriorRound& last, const PosteriorRound* before,
                                         const Study& study, const PriorCube& cube) {
  const RoundReport& report = last.report;
  if (report.weights.empty())
    return {
        {PosteriorDoubt::few_runs,
         fmt::format("no likelihood could be learned from the {} that gave every target, so these "
                     "are draws from the prior",
                     counted(report.runs_fitted, "run"))}};
  std::vector<PosteriorDoubt> doubts;
  const auto for_want_of_runs = [&](const std::vector<std::string>& texts) {
    for (const std::string& text : texts) doubts.push_back({PosteriorDoubt::few_runs, text});
  };
  if (!last.answer.fit.agrees)
    doubts.push_back({PosteriorDoubt::misfit, "the model does not reproduce the data"});
  if (report.rare_counts) {
    doubts.push_back(
        {PosteriorDoubt::rare_count, "runs near it so seldom reach the count of " +
                                         listed(*report.rare_counts, most_inputs_named) +
                                         " that its likelihood is learned poorly"});
  }
  if (report.unheard_inputs) {
    doubts.push_back({PosteriorDoubt::noise_pattern,
                      "the outputs' noises go together in a way that depends on " +
                          listed(*report.unheard_inputs, most_inputs_named) +
                          ", and it seems to miss what the data say of that"});
  }
  if (report.has_unexplored())
    for_want_of_runs({"no run came near " + percent(report.unexplored.value_or(0)) +
                      " of the prior, which may hold more of it"});
  const std::optional<EmulationReport>& emulation = report.emulation;
  const bool noise_free = emulation && emulation->noise_free;
  // A failure at a draw may be the first sign of an edge, which takes more runs to find.
  const std::optional<Sharpness>& sharpness = last.answer.posterior.sharpness;
  const bool is_checked = noise_free && sharpness &&
                          sharpness->runs >= tuning::least_checked_runs &&
                          sharpness->failed_share == 0;
  if (!is_checked && report.runs_within < tuning::least_runs_within)
    for_want_of_runs({"the model was run at only " + counted(report.runs_within, "point") +
                      " within it, too few to show its shape"});
  for_want_of_runs(doubts_about_sharpness(sharpness, study.problem().targets.size()));
  for_want_of_runs(emulation ? doubts_about_emulator(*emulation) : doubts_about_densities(last));
  if (report.mean_error() > tuning::largest_mean_error) {
    for_want_of_runs({fmt::format(
        "scatter in the runs leaves its means uncertain by about {:.2f} sd", report.mean_error())});
  } else if (report.fold_spread > tuning::largest_fold_spread(cube.space().dimension())) {
    for_want_of_runs({"fits to different parts of the runs give it different shapes"});
  }
  // With no noise, each run checks the posterior exactly, which tells more than its last change.
  if (before != nullptr && !noise_free) {
    const std::vector<std::string> names =
        still_changing(cube.scores(last.draws()), cube.scores(before->draws()), cube.space());
    if (!names.empty())
      for_want_of_runs(
          {"it was still changing in the last round, for " + listed(names, most_inputs_named)});
  }
  if (last.answer.fit.agrees && is_searching(last, cube.space()))
    for_want_of_runs({"the runs have not ruled out another mode"});
  const double rows = last.answer.posterior.effective_sample_size;
  if (!cube.table().empty() && rows < tuning::least_weighed_rows)
    doubts.push_back({PosteriorDoubt::few_rows,
                      "it rests on about " + counted(std::lround(rows), "row") + " of the table"});
  const double r_hat = last.answer.posterior.r_hat;
  if (emulation && emulation->memory > tuning::largest_memory) {
    doubts.push_back({PosteriorDoubt::sampler, "the sampler did not explore all of it"});
  } else if (r_hat > Populations::largest_r_hat) {
    doubts.push_back(
        {PosteriorDoubt::sampler,
         fmt::format("independent runs of the sampler disagree (R-hat {:.2f})", r_hat)});
  }
  return doubts;
}

std::string advice_on(std::span<const PosteriorDoubt> doubts, const PosteriorResult& result,
                      const Study& study) {
  const auto has = [&](PosteriorDoubt::Cause cause) {
    return std::ranges::count(doubts, cause, &PosteriorDoubt::cause) > 0;
  };
  const RoundReport& last = result.rounds.back();
  if (has(PosteriorDoubt::few_rows))
    return "Add rows to 'data', or state each input's prior and remove 'prior: data'.";
  const std::string otherwise =
      last.has_unexplored() ? " Or narrow the ranges to those of the runs. If the rows of 'data' "
                              "are draws from your prior, set the method's 'prior' to 'data'."
                            : "";
  if (result.status == PosteriorStatus::waiting)
    return "Make the runs that it asks for." + otherwise;
  if (has(PosteriorDoubt::misfit)) return "Do not use it.";
  if (has(PosteriorDoubt::rare_count))
    return "More runs help little. Let the model give the expected count there, with a Poisson "
           "likelihood, or add that count to its neighbours.";
  if (has(PosteriorDoubt::noise_pattern))
    return "More runs help little. Fix that input, or add a target that measures it, such as a "
           "correlation between outputs.";
  if (!has(PosteriorDoubt::few_runs))
    return "More runs would not help. The data may fix only combinations of the inputs: make those "
           "the inputs, or fix some. More 'draws' help too.";
  if (has_stalled(result.rounds, study.problem().space))
    return "More runs have not helped, so the outputs probably jump or are rough on the scale of "
           "the "
           "data's errors. Look for rounding or a fixed seed in the model, or state a "
           "'discrepancy'.";
  return "Raise 'max_runs', and run the same command: the study goes on from here." + otherwise;
}

}  // namespace winnow::posterior
