// What active learning finds. docs/active-learning.md describes each key.
#pragma once

#include "methods/shared/validated_emulator.hpp"

namespace winnow::active_learning {

enum class LearningStatus : std::uint8_t { converged, budget_spent, stalled };
inline std::span<const std::string_view> value_names(LearningStatus /*any*/) {
  static constexpr std::array<std::string_view, 3> names{"converged", "budget_spent", "stalled"};
  return names;
}

enum class LearningStop : std::uint8_t { thresholds, budget, exhausted };
inline std::span<const std::string_view> value_names(LearningStop /*any*/) {
  static constexpr std::array<std::string_view, 3> names{"thresholds", "budget", "exhausted"};
  return names;
}

struct OutputAccuracy {
  double largest_error = 0, rmse = 0;  ///< bounds on the error of the mean
  double largest_se = 0, se_threshold = 0;
  /// The factor on the standard errors that makes them cover the latest tests.
  double widening = 1;
  bool within_thresholds = false;
  std::optional<double> largest_range{}, range_threshold{};  ///< if the acquisition measures it
  WINNOW_FIELDS(largest_error, rmse, largest_se, se_threshold, widening, within_thresholds,
                largest_range, range_threshold)
};

struct RoundSummary {
  std::size_t round = 0, runs = 0;
  bool quiet = true;  ///< it met all thresholds
  ByName<OutputAccuracy> outputs{};
  WINNOW_FIELDS(round, runs, quiet, outputs)
};

struct Extreme {
  double mean = 0, sd = 0;
  Interval interval_95{};
  ByName<double> inputs{};
  ByName<Interval> may_be_as_good{};
  WINNOW_FIELDS(mean, sd, interval_95, inputs, may_be_as_good)
};

struct Extremes {
  Extreme maximum, minimum;
  WINNOW_FIELDS(maximum, minimum)
};

struct FinalEmulator {
  ByName<Extremes> best{};
  double failing_share = 0;
  std::size_t points = 0;
  ValidatedEmulator fit{};
  std::vector<NamedTable> tables{};
  void fields(Fields& json) {
    json.named("best, failing_share, points", best, failing_share, points);
    fit.fields(json);
  }
};

struct LearningResult : FinalEmulator {
  LearningStatus status = LearningStatus::converged;
  LearningStop stop_reason = LearningStop::thresholds;
  ByName<OutputAccuracy> accuracy{};
  std::vector<RoundSummary> rounds{};
  void fields(Fields& json) {
    json.named("status, stop_reason, accuracy", status, stop_reason, accuracy);
    FinalEmulator::fields(json);
    json.field("rounds", rounds);
  }
};

}  // namespace winnow::active_learning
