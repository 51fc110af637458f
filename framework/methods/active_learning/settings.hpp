#pragma once

#include <vector>

#include "input/text/options.hpp"

namespace winnow::active_learning {

struct LearningSettings {
  std::size_t max_runs;
  std::size_t batch;
  std::size_t quiet_rounds;
  /// None, one for all outputs, or one for each.
  std::vector<double> se_thresholds, range_thresholds;

  static LearningSettings read(Options& options) {
    return {
        options.count(
            "max_runs", 0,
            "the budget; by default 50 × (inputs + 1), up to 1,000, or five times that with noise",
            {1}),
        options.count(
            "batch", 0,
            "runs chosen at once; by default a tenth of those so far, or a quarter with noise",
            {1, 1e5}),
        options.count("quiet_rounds", 3, "rounds in a row that must meet the thresholds", {1, 100}),
        options.numbers("se_threshold", {},
                        "largest standard error to stop at, in own units: one, or one per output; "
                        "by default 1% of its range",
                        non_negative),
        options.numbers(
            "range_threshold", {},
            "largest leave-one-out range to stop at, for the rule 'resampling'; by default "
            "twice se_threshold",
            non_negative)};
  }
};

}  // namespace winnow::active_learning
