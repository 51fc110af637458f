// What emulation finds. docs/emulation.md describes each key.
#pragma once

#include "methods/shared/validated_emulator.hpp"
#include "runtime/emulation/failure_map.hpp"

namespace winnow::emulation {

struct SobolIndex {
  double first = 0;
  Interval first_interval{};
  double total = 0;
  Interval total_interval{};
  WINNOW_FIELDS(first, first_interval, total, total_interval)
};

/// Each list is sorted with the most important input first.
struct InputRanking {
  ByName<double> linear_coefficients{};
  std::optional<ByName<double>> length_scales{};
  WINNOW_FIELDS(linear_coefficients, length_scales)
};

struct OutputScreening {
  InputRanking mean{};
  std::optional<InputRanking> variance{};
  WINNOW_FIELDS(mean, variance)
};

/// The indices of a series' times, averaged with their variances as weights (Lamboni, Monod and
/// Makowski 2011).
struct SeriesSensitivity {
  ByName<SobolIndex> sensitivity{};
  double noise_share = 0;
  WINNOW_FIELDS(sensitivity, noise_share)
};

struct Sensitivity {
  ByName<ByName<SobolIndex>> sensitivity{};  ///< by output, then input
  ByName<double> noise_share{};
  bool dependent_inputs = false;
  ByName<OutputScreening> screening{};
  std::optional<ByName<SeriesSensitivity>> series_sensitivity{};
  WINNOW_FIELDS(sensitivity, noise_share, dependent_inputs, screening, series_sensitivity)
};

struct EmulationResult {
  ValidatedEmulator fit{};
  std::optional<FailingRanges> failures{};
  std::optional<Sensitivity> inputs{};
  std::vector<NamedTable> tables{};

  void fields(Fields& json) {
    json.constant("status", "done");
    fit.fields(json);
    json.part("failing_share", failures);
    json.part("sensitivity", inputs);
  }
};

}  // namespace winnow::emulation
