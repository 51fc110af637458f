// What is reported of a model's output. docs/reporting.md describes it.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace winnow {

/// A number of the observation model, or the input that stands for it.
struct StatedNumber {
  double value = 0;
  std::string input{};
};

/// The time from an event in the model to its report.
struct ReportDelay {
  enum Kind : std::uint8_t { none, weights, fixed, exponential, gamma, log_normal };
  static constexpr std::array names{"none",        "weights", "fixed",
                                    "exponential", "gamma",   "log_normal"};

  Kind kind = none;
  std::vector<StatedNumber> numbers{};  ///< the weights, or else the mean and any sd

  /// The shares of a step's events that are reported 0, 1, 2, ... steps later, up to `most` of
  /// them. Events are spread evenly over their step, so the shares keep the delay's mean. `values`
  /// stand for `numbers`, and `step` is in the same units as they are.
  std::vector<double> shares(std::span<const double> values, double step, std::size_t most) const;
};

enum class Aggregate : std::uint8_t { none, sum, mean };
inline constexpr std::array aggregate_names{"none", "sum", "mean"};

/// The times from `start` up to but not including `end`.
struct Period {
  double start = 0, end = 0;
  double pooled_count = 0;  ///< what a multinomial's groups add up to in it
};

/// A series that is worked out from one of the model's, after each run. It is never stored.
struct ReportedSeries {
  std::string name;
  std::string output;
  /// Those of the observations, in order. There are none for a plain output.
  std::vector<Period> periods{};
  bool dated = false;
  bool by_day = false;  ///< its rows have dates, and are not named as weeks or months
  /// The periods count from the model's first time, and not from its time 0.
  bool from_first_step = false;
  int months = 0;  ///< the length of a period, if that follows the calendar
  Aggregate aggregate = Aggregate::none;
  bool output_is_total = false;   ///< the model gives a running total, whose increments count
  bool total_is_guessed = false;  ///< the user has not said whether it does
  StatedNumber share{1};
  ReportDelay delay{};
  std::vector<StatedNumber> weekday{};  ///< factors from Monday on; or none
  std::string pool{};  ///< series of one pool share a multinomial's count in each period

  std::vector<std::string> inputs() const;
};

}  // namespace winnow
