#include "methods/matching/forecast.hpp"

#include <algorithm>
#include <boost/random/normal_distribution.hpp>

#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {
namespace {

/// Draws what the emulator does not know of a point, and what a few runs there would show.
class Imaginer {
 public:
  Imaginer(const WaveTest& test, const Settings& settings, Random& random)
      : error_factor_(test.error_correlation),
        noise_factor_(test.noise_correlation),
        replicates_(
            static_cast<double>(std::max<std::size_t>(settings.verification_replicates, 2))),
        random_(random) {
    cholesky_in_place(error_factor_);
    cholesky_in_place(noise_factor_);
  }

  /// The point's mismatches as runs would measure them: `mean` is ȳ, and `noise` is S².
  std::vector<Mismatch> measure(std::span<const Mismatch> point) {
    const std::vector<double> errors = correlated(error_factor_);
    const std::vector<double> noises = correlated(noise_factor_);
    std::vector<Mismatch> measured(point.begin(), point.end());
    for (std::size_t j = 0; j < measured.size(); ++j) {
      Mismatch& one = measured[j];
      one.mean +=
          errors[j] * std::sqrt(one.emulator) + noises[j] * std::sqrt(one.noise / replicates_);
      // The cube root of a χ² variate is close to normal (Wilson and Hilferty 1931).
      const double variance = 2 / (9 * (replicates_ - 1));
      const double root = std::max(0.0, 1 - variance + std::sqrt(variance) * normal_(random_));
      one.noise *= root * root * root;
    }
    return measured;
  }

 private:
  std::vector<double> correlated(const Matrix& factor) {
    std::vector<double> values(factor.rows());
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double draw = normal_(random_);
      for (std::size_t j = k; j < values.size(); ++j) values[j] += factor(j, k) * draw;
    }
    return values;
  }

  Matrix error_factor_, noise_factor_;
  double replicates_;
  Random& random_;
  boost::random::normal_distribution<double> normal_;
};

constexpr std::size_t imagined_points = 10000;

}  // namespace

double forecast_match_rate(const WaveTest& test, const Mismatches& points, const Settings& settings,
                           Random& random) {
  if (points.values.empty()) return 0;
  std::vector<double> discrepancies;
  for (std::size_t j = 0; j < points.targets; ++j) {
    std::vector<double> means;
    for (std::size_t i = 0; i < points.rows(); ++i) means.push_back(points.row(i)[j].mean);
    discrepancies.push_back(settings.discrepancy.variance(test.targets[j], variance_of(means)));
  }
  Imaginer imaginer(test, settings, random);
  double matches = 0;
  for (std::size_t draw = 0; draw < imagined_points; ++draw) {
    const std::vector<Mismatch> measured = imaginer.measure(points.row(draw % points.rows()));
    bool all = true;
    for (std::size_t j = 0; j < measured.size() && all; ++j) {
      const Mismatch& one = measured[j];
      all = implausibility(test.targets[j].miss(one.mean),
                           one.observation + discrepancies[j] + one.noise) <= match_limit;
    }
    matches += all ? 1 : 0;
  }
  return matches / imagined_points;
}

Cutoffs safe_cutoffs(const WaveTest& test, const Mismatches& clear, const Settings& settings,
                     Random& random) {
  Imaginer imaginer(test, settings, random);
  std::array<std::vector<double>, 3> ranked;
  for (std::size_t draw = 0; draw < imagined_points; ++draw) {
    const auto truth = clear.row(draw % clear.rows());
    std::vector<Mismatch> seen = imaginer.measure(truth);
    // Read backward: had the runs shown what the emulator predicts here, it would have been off by
    // the same amounts.
    for (std::size_t j = 0; j < seen.size(); ++j) {
      const double standardised = std::clamp(
          truth[j].miss / std::sqrt(truth[j].variance() + 1e-300), -clear_limit, clear_limit);
      const double error = seen[j].mean - truth[j].mean;
      const double miss = standardised * std::sqrt(seen[j].tolerance()) + error;
      seen[j] = truth[j];
      seen[j].miss = std::isfinite(miss) && truth[j].miss != 0 ? miss : 0;
    }
    const std::array largest = largest_three(seen);
    for (std::size_t k = 0; k < ranked.size(); ++k) ranked[k].push_back(largest[k]);
  }
  // However sure the emulator is, a margin stays for the ways in which it is wrong about that.
  constexpr std::array<double, 3> least{2.6, 2.3, 2.2};
  Cutoffs safe = test.cutoffs;
  for (std::size_t k = 0; k < ranked.size(); ++k) {
    const double given = safe.ranked[k] > 0 ? safe.ranked[k] : test.cutoffs.ranked[0];
    safe.ranked[k] = std::min(given, std::max(least[k], quantile_of(ranked[k], 0.99)));
  }
  return safe;
}

Outlook tighten(WaveTest test, const Mismatches& region, const Cutoffs& safe,
                const Settings& settings, Random& random) {
  constexpr int steps = 8;
  constexpr std::size_t fewest_kept = 20;
  const Cutoffs given = test.cutoffs;
  Outlook outlook{given, forecast_match_rate(test, region, settings, random)};
  for (int step = 1; step <= steps && outlook.match_rate < settings.goal; ++step) {
    for (std::size_t k = 0; k < std::min(given.ranked.size(), region.targets); ++k) {
      const double from = given.ranked[k] > 0 ? given.ranked[k] : given.ranked[0];
      test.cutoffs.ranked[k] =
          std::ceil(100 * (from + (safe.ranked[k] - from) * step / steps)) / 100;
    }
    const std::vector<double> scores = test.scores(region);
    Mismatches kept{region.targets};
    for (std::size_t i = 0; i < scores.size(); ++i) {
      if (scores[i] <= 1)
        kept.values.insert(kept.values.end(), region.row(i).begin(), region.row(i).end());
    }
    if (kept.rows() < fewest_kept) break;
    outlook = {test.cutoffs, forecast_match_rate(test, kept, settings, random)};
  }
  return outlook;
}

double emulator_share(const Mismatches& points) {
  std::vector<double> shares(points.rows());
  for (std::size_t i = 0; i < shares.size(); ++i) {
    for (const Mismatch& one : points.row(i)) {
      const double ratio = std::isnan(one.mean) ? 1e12 : one.emulator / (one.tolerance() + 1e-300);
      shares[i] = std::max(shares[i], std::min(ratio, 1e12));
    }
  }
  return quantile_of(shares, 0.5);
}

}  // namespace winnow::matching
