#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "methods/matching/reach.hpp"
#include "methods/matching/settings.hpp"
#include "runtime/emulator.hpp"

namespace winnow::matching {

/// |miss| / √variance. It is 0 for no miss, even with no variance.
inline double implausibility(double miss, double variance) {
  return std::abs(miss) / std::sqrt(variance + 1e-300);
}

/// A region collects the places where its emulator errs in their favour, so fresh points of it have
/// larger squared errors than held-out runs, by about this factor.
inline constexpr double fresh_error_factor = 1.3;

/// What an emulator believes of one target at one point, in the output's own units:
///
///     I = |z − E| / √(Vo + Vm + Vc + Vs)        (Andrianakis et al. 2015, 2017)
struct Mismatch {
  double mean = 0;         ///< E
  double miss = 0;         ///< E − z; 0 if the target sits the wave out
  double observation = 0;  ///< Vo
  double discrepancy = 0;  ///< Vm
  double emulator = 0;     ///< Vc
  double noise = 0;        ///< Vs

  /// What more runs cannot reduce.
  double tolerance() const { return observation + discrepancy + noise; }
  double variance() const { return tolerance() + emulator; }
  double implausibility() const { return matching::implausibility(miss, variance()); }
};

/// A row of mismatches per point, a column per target.
struct Mismatches {
  std::size_t targets = 0;
  std::vector<Mismatch> values{};

  std::size_t rows() const { return values.size() / targets; }
  std::span<const Mismatch> row(std::size_t i) const { return {&values[i * targets], targets}; }

  /// value(row) for each point.
  template <class Value>
  std::vector<double> each(const Value& value) const {
    std::vector<double> result(rows());
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = value(row(i));
    return result;
  }
};

/// What validation decided for one target.
struct TargetTerms {
  bool used = true;
  double discrepancy = 0;
  double variance_factor = 1;
  double noise_factor = 1;
  double fixed_noise = -1;  ///< negative if the noise is emulated
  /// By how much the discrepancy is smaller in the region's safe part, for the risk. The papers'
  /// rule sets it from the spread of the points that are judged.
  double discrepancy_fall = 0;
};

/// One wave's test. A point's score is the largest ratio of a measure to its cutoff, so it passes
/// with a score of at most 1. The multivariate measure is (z − E)ᵀV⁻¹(z − E), where Vc and Vs are
/// correlated between outputs as cross-validation's errors and the replicates were.
struct WaveTest {
  Fit fit;
  std::vector<Target> targets;
  std::vector<TargetTerms> terms{};
  Matrix error_correlation{}, noise_correlation{};
  Cutoffs cutoffs{};
  Reach reach{};

  /// The first is for a block of points on this thread; the second for any number, on all threads.
  Mismatches mismatches(const Matrix& points) const;
  Mismatches mismatches(const Matrix& points, const Host& host) const;
  std::vector<double> scores(const Mismatches& mismatches) const;

  /// Minus the log-likelihood, widened to the whole window of a match: a normal with three times
  /// the variance stands for ±3 sd. With V = 3 (Vo + Vm + Vs) + Vc and W = 3 (Vo + Vm), it is
  ///
  ///     ½ ((z − E)ᵀV⁻¹(z − E) + log |V| − log |W|)
  std::vector<double> surprises(const Mismatches& mismatches) const;

  /// Minus the log of the chance that runs at a point would come well within every target:
  ///
  ///     −Σ log Φ((2.25 √(Vo + Vm + Vs) − |z − E|) / s)
  ///
  /// where s covers the errors of the emulator and of the runs' own mean and variance. Unlike an
  /// implausibility, it does not favour a point for being uncertain.
  double risk(std::span<const Mismatch> point) const;

  /// All but the fit and the targets.
  Json to_json() const;
  void read_json(const Json& json);

  Mismatches mismatches(const Matrix& points, const Prediction& prediction) const;
};

/// The three largest implausibilities of a point, largest first.
std::array<double, 3> largest_three(std::span<const Mismatch> point);

}  // namespace winnow::matching
