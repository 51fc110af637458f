#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "core/outputs.hpp"
#include "input/options.hpp"

namespace winnow::matching {

/// A run, or a point, matches if its implausibility is at most this, and clearly so at most that.
inline constexpr double match_limit = 3;
inline constexpr double clear_limit = 2;

/// 0 switches a test off.
struct Cutoffs {
  std::array<double, 3> ranked{match_limit, 0, 0};  ///< on the three largest implausibilities
  double multivariate = 0;                          ///< a probability of the χ² distribution
  double surprise = 0;                              ///< see WaveTest::surprises
  double risk = 0;                                  ///< see WaveTest::risk
  /// Added to the surprise's cutoff for a point with no risk, and less as the risk rises to 2.
  double relief = 0;

  bool operator==(const Cutoffs&) const = default;
  Json to_json() const;
  static Cutoffs from_json(const Json& json);

  /// The largest ratio of one of those three to its cutoff.
  double score(const std::array<double, 3>& largest) const {
    double ratio = 0;
    for (std::size_t k = 0; k < ranked.size(); ++k) {
      if (ranked[k] > 0) ratio = std::max(ratio, largest[k] / ranked[k]);
    }
    return ratio;
  }
};

/// The model discrepancy of targets that state none.
struct Discrepancy {
  double relative = 0;  ///< its sd, as a share of the target's value
  bool papers =
      false;  ///< Vm is a tenth of the variance of the mean output, if capped at most 3 Vo

  double variance(const Target& target, double variance_of_means, bool capped = true) const;
};

/// A setting with a value per wave. The last goes on.
struct ByWave {
  std::vector<double> values;

  double operator[](std::size_t wave) const {
    return values.empty() ? 0 : values[std::min(wave, values.size()) - 1];
  }
};

/// The options of `history_matching`. A count of 0 is chosen from the size of the problem.
struct Settings {
  std::size_t max_runs, max_waves;
  ByWave points, replicates;
  Discrepancy discrepancy;
  bool fixed_noise;
  ByWave cutoff, second_cutoff, third_cutoff, multivariate;
  double goal;
  bool tighten, overrule, modes;
  std::size_t draws;
  std::optional<std::size_t> verification_points;
  std::size_t verification_replicates;

  static Settings read(Options& options);

  Cutoffs cutoffs(std::size_t wave) const {
    return {{cutoff[wave], second_cutoff[wave], third_cutoff[wave]}, multivariate[wave]};
  }
};

}  // namespace winnow::matching
