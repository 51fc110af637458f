#include "methods/history_matching/settings.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

ByWave counts_by_wave(Options& options, const std::string& name, const std::string& meaning) {
  for (const Setting& item : to_list(options.given(name))) to_integer(item, "'" + name + "'");
  return {options.numbers(name, {}, meaning, {1, 1e6})};
}

}  // namespace

double match_limit(const std::vector<Target>& targets) {
  const auto times = static_cast<double>(
      std::ranges::count_if(targets, [](const Target& target) { return !target.series.empty(); }));
  return times == 0
             ? tuning::match_limit
             : std::max(tuning::match_limit, -normal_quantile(tuning::chance_misses / (2 * times)));
}

MatchingSettings MatchingSettings::read(Options& options) {
  MatchingSettings read{
      .max_runs = options.count(
          "max_runs", 0, "budget, with the check; by default 1,000 an input, up to 20,000", {1}),
      .max_waves = options.count("max_waves", 40, "most waves", {1}),
      .least_runs = options.count(
          "least_runs", 0,
          "fewest runs in a wave, if the budget allows; 12 a core keep a cluster busy", {0, 1e7}),
      .points = counts_by_wave(options, "points", "points in each wave; the last number goes on"),
      .replicates = counts_by_wave(options, "replicates", "runs at each point, by wave"),
      .discrepancy = Discrepancy::read(options, true),
      .joint_likelihood =
          options.text("likelihood", "joint",
                       "of the posterior; the second takes the targets' errors to be unrelated",
                       {"joint", "independent"}) == "joint",
      .fixed_noise =
          options.text(
              "variance", "emulated",
              "the ensemble variability: emulated, or fixed at the 90th percentile of the wave's",
              {"emulated", "fixed"}) == "fixed",
      .cutoff = {options.numbers(
          "cutoff", {tuning::match_limit},
          "on the largest implausibility, by wave; by default higher for many observed times",
          positive)},
      .second_cutoff = {options.numbers("second_cutoff", {0}, "on the second largest; 0 is off",
                                        non_negative)},
      .third_cutoff = {options.numbers("third_cutoff", {0}, "on the third largest; 0 is off",
                                       non_negative)},
      .multivariate = {options.numbers(
          "multivariate", {0},
          "chi-squared probability for the multivariate test, such as 0.95; 0 is off",
          {0, 0.999999})},
      .goal = options.number("goal", 0.9, "stop once this match rate is forecast", probability),
      .least_gain = options.number("least_gain", tuning::least_gain,
                                   "stop once doubling the runs adds less than this to the "
                                   "forecast match rate; 0 never does",
                                   probability),
      .tighten = options.flag(
          "tighten", true, "trim the non-implausible region of the points least likely to match"),
      .overrule = options.flag("overrule", true, "let later emulators overrule earlier ones"),
      .modes = options.flag("modes", true, "where runs have two modes, match on that of the data"),
      .priors = options.flag("priors", true,
                             "start from the priors, and leave out where they and the data "
                             "together allow next to nothing"),
      .validation_points =
          options.count("validation_points", 0,
                        "points held out of each wave to validate its emulators, whose variances "
                        "are then not inflated, as in the papers; 0 cross-validates",
                        {0, shared_tuning::most_joint_points}),
      .draws = options.count("draws", 2000, "draws from the region and the posterior", {100, 1e6}),
      .verification_points = options.count("verification_points", tuning::most_verification_points,
                                           "fresh points that measure the match rate, apart from "
                                           "max_runs; by default a shorter check is made within it",
                                           {0, 1e5}),
      .verification_replicates = options.count("verification_replicates", tuning::papers_replicates,
                                               "runs at each", {1, 1e5})};
  if (!options.given("verification_points")) read.verification_points.reset();
  if (read.cutoff.values.empty()) {
    throw InputError(options.given("cutoff").where, "'cutoff' is empty. Give a number, such as 3.");
  }
  return read;
}

}  // namespace winnow::history_matching
