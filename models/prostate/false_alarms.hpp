#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "constants.hpp"

namespace prostate {

/// The chance that a test at this age leads a man with no cancer to a biopsy.
inline double false_alarm_chance(int age, double threshold) {
  constexpr int slope_steps = 200;
  const double sd = std::hypot(psa_level.sd, test_sd);
  const auto& [low, middle, high] = biopsy_uptake[uptake_band(age)];
  double chance = 0, total = 0;
  for (int step = 0; step < slope_steps; ++step) {
    const double slope = (step + 0.5) / slope_steps * (psa_slope.mean + 6 * psa_slope.sd);
    const double weight = std::exp(-std::pow((slope - psa_slope.mean) / psa_slope.sd, 2) / 2);
    const auto above = [&](double psa) {
      const double gap =
          std::log(std::max(psa, threshold)) - psa_level.mean - slope * (age - double{clock_start});
      return std::erfc(gap / sd / std::numbers::sqrt2) / 2;
    };
    chance +=
        weight * (low * above(threshold) + (middle - low) * above(7) + (high - middle) * above(10));
    total += weight;
  }
  return chance / total;
}

/// The mean number of biopsies that a man has while he has no cancer. They change nothing in his
/// life, so they are integrated and not simulated.
inline double biopsies_without_cancer(const std::array<double, 4>& thresholds, int start_age) {
  double biopsies = 0, other_hazard = 0;
  for (int age = first_test_age; age <= last_test_age; ++age) {
    const double well =
        std::exp(-other_hazard - onset_rate * std::pow(age - double{clock_start}, 2) / 2);
    if (age >= start_age)
      biopsies += well * false_alarm_chance(age, thresholds[threshold_band(age)]);
    other_hazard += life_table[(age - first_test_age) / 5];
  }
  return biopsies;
}

}  // namespace prostate
