#pragma once

#include "methods/history_matching/region/implausibility.hpp"

namespace winnow::history_matching {

/// Simulates what a check's runs might show at a point. The emulator's error, the error of the
/// runs' mean and their sample variance are drawn once, in standard units, for all points to share.
class ImaginedChecks {
 public:
  static constexpr std::size_t at_once = 16;

  ImaginedChecks(const ImplausibilityTest& test, const MatchingSettings& settings,
                 std::vector<double> discrepancies, Random& random);

  /// The square of the largest implausibility, in each of the next checks of the point.
  std::array<double, at_once> next(std::span<const ImplausibilityTerms> point);
  /// The share of the simulated checks whose largest implausibility is within `limit`.
  static double share_within(double limit, std::span<const double> squares) {
    return static_cast<double>(
               std::ranges::count_if(squares, [&](double one) { return one <= square(limit); })) /
           static_cast<double>(squares.size());
  }

 private:
  struct Errors {
    std::array<float, at_once> of_emulator, of_mean, variance_ratio;
  };

  const std::vector<Target>& targets_;
  std::vector<double> discrepancies_;
  std::vector<Errors> bank_;  ///< for each group of checks, one per target
  std::size_t place_ = 0;
};

}  // namespace winnow::history_matching
