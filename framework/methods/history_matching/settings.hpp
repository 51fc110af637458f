#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "core/input_space.hpp"
#include "core/target.hpp"
#include "input/text/options.hpp"
#include "methods/history_matching/tuning.hpp"
#include "runtime/inference/discrepancy.hpp"
#include "runtime/store/fields.hpp"

namespace winnow::history_matching {

/// The implausibility up to which a point matches: 3, or with n > 7 targets on series, the normal
/// quantile at 1 − 0.01 / n.
double match_limit(const std::vector<Target>& targets);

/// 0 switches a test off.
struct Cutoffs {
  std::array<double, 3> ranked{tuning::match_limit, 0,
                               0};  ///< on the three largest implausibilities
  double multivariate = 0;          ///< a probability of the χ² distribution
  double likelihood_cut = 0;        ///< see ImplausibilityTest::negative_log_likelihoods
  double miss_score = 0;            ///< see ImplausibilityTest::miss_score
  /// Added to the likelihood cut: in full for a sure match, and less as the miss score grows.
  double cut_allowance = 0;

  bool operator==(const Cutoffs&) const = default;
  /// The cutoffs of the untrimmed region: no limit on the miss score, and the whole allowance.
  Cutoffs untrimmed() const { return {ranked, multivariate, likelihood_cut + cut_allowance}; }
  void fields(Fields& json) {
    json.named("ranked, multivariate, surprise, risk, relief", ranked, multivariate, likelihood_cut,
               miss_score, cut_allowance);
  }

  /// The largest ratio of any of a point's three largest implausibilities to its cutoff.
  double score(const std::array<double, 3>& largest) const {
    double ratio = 0;
    for (std::size_t k = 0; k < ranked.size(); ++k) {
      if (ranked[k] > 0) ratio = std::max(ratio, largest[k] / ranked[k]);
    }
    return ratio;
  }
};

/// A setting with a value for each wave. The last value applies to all later waves.
struct ByWave {
  std::vector<double> values;

  double operator[](std::size_t wave) const {
    return values.empty() ? 0 : values[std::min(wave, values.size()) - 1];
  }
};

/// The options of `history_matching`. A count of 0 is chosen from the size of the problem.
struct MatchingSettings {
  std::size_t max_runs, max_waves, least_runs;
  ByWave points, replicates;
  Discrepancy discrepancy;
  bool joint_likelihood;
  bool fixed_noise;
  ByWave cutoff, second_cutoff, third_cutoff, multivariate;
  double goal, least_gain;
  bool tighten;
  bool overrule;  ///< chooses between the two strategies of strategies/strategy.hpp
  bool modes, priors;
  /// The points held out of each wave. With 0, emulators are cross-validated and inflated instead.
  std::size_t validation_points;
  std::size_t draws;
  std::optional<std::size_t> verification_points;
  std::size_t verification_replicates;  ///< of a check that the user asks for, and of any forecast

  static MatchingSettings read(Options& options);

  /// The match rate that trimming aims for, which is a little above the goal.
  double aim() const { return goal + tuning::aim_beyond_goal * (1 - goal); }

  Cutoffs cutoffs(std::size_t wave) const {
    return {{cutoff[wave], second_cutoff[wave], third_cutoff[wave]}, multivariate[wave]};
  }
};

}  // namespace winnow::history_matching
