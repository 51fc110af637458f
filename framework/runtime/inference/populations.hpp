// Draws from a posterior, by tempering several populations apart so that they can be compared.
#pragma once

#include "numerics/sampling/tempering.hpp"

namespace winnow {

Matrix shuffled_rows(const Matrix& rows, Random& random);

/// Populations of one size, whose streams of random numbers are independent.
struct Populations {
  static constexpr std::size_t count = 4;
  /// At this R-hat their means, or their distances from the median, differ by a third of an sd.
  static constexpr double largest_r_hat = 1.05;

  std::array<Matrix, count> members{};

  /// The size at which they hold this many draws together.
  static std::size_t size_for(std::size_t draws) { return (draws + count - 1) / count; }
  Mixing mixing() const { return mixing_between(members); }
  /// All of their points in random order, so that the first rows are a fair sample.
  Matrix shuffled(Random& random) const;
};

/// The path from exp(−base) to the posterior, exp(−base − energy).
struct TemperingPath {
  /// Draws one population from exp(−base).
  std::function<Matrix(Random&)> start;
  Evaluate base, energy;
  /// Scales the moves at the posterior itself.
  double effort = 1;
  /// A power of the likelihood at which the populations are kept too; 0 for none.
  double broad_power = 0;
  /// If given, the last moves follow this in place of `base` + `energy`. It lets the draws spread
  /// into tails that the start did not cover.
  Evaluate with_tails{};
  /// Costly tests that bound the path and the tails, as in `Density`.
  Admit admit{}, admit_to_tails{};
};

struct TemperedDraws {
  Populations broad, posterior;
};

TemperedDraws temper_populations(const TemperingPath& path, const Host& host, Random& random);

}  // namespace winnow
