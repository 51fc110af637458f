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
      one.mean += errors[j] * std::sqrt(fresh_error_factor * one.emulator) +
                  noises[j] * std::sqrt(one.noise / replicates_);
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

std::vector<double> discrepancies_over(const WaveTest& test, const Mismatches& points,
                                       const Settings& settings) {
  std::vector<double> discrepancies;
  for (std::size_t j = 0; j < points.targets; ++j) {
    const std::vector<double> means = points.each([&](auto point) { return point[j].mean; });
    discrepancies.push_back(settings.discrepancy.variance(test.targets[j], variance_of(means)));
  }
  return discrepancies;
}

/// The largest implausibility that runs at a point might show.
double imagined_result(const WaveTest& test, std::span<const Mismatch> point,
                       std::span<const double> discrepancies, Imaginer& imaginer) {
  const std::vector<Mismatch> measured = imaginer.measure(point);
  double largest = 0;
  for (std::size_t j = 0; j < measured.size(); ++j) {
    const Mismatch& one = measured[j];
    if (std::isnan(one.mean)) return std::numeric_limits<double>::infinity();
    largest = std::max(largest, implausibility(test.targets[j].miss(one.mean),
                                               one.observation + discrepancies[j] + one.noise));
  }
  return largest;
}

/// Volumes: that a draw stands for, and of that, what is expected to match and to match clearly.
struct Tally {
  double all = 0, matching = 0, clear = 0;

  double rate() const { return matching / all; }
  Tally plus(const Tally& other, double times) const {
    return {all + times * other.all, matching + times * other.matching,
            clear + times * other.clear};
  }
};

struct Prospect {
  double risk;
  Tally tally;
};

/// Drops the riskiest draws until the goal is forecast, or too many clear matches would go.
Outlook limit_risk(std::vector<Prospect> prospects, Cutoffs cutoffs, double goal) {
  constexpr double clear_loss = 0.04;
  constexpr double least_risk = 2;
  std::ranges::stable_sort(prospects, std::greater(), &Prospect::risk);
  Tally whole;
  for (const Prospect& prospect : prospects) whole = whole.plus(prospect.tally, 1);
  Tally kept = whole;
  for (const auto& [risk, tally] : prospects) {
    const Tally then = kept.plus(tally, -1);
    if (kept.rate() >= goal || risk < least_risk || then.clear < (1 - clear_loss) * whole.clear ||
        then.all < 0.005 * whole.all)
      break;
    kept = then;
    cutoffs.risk = risk;
  }
  return {cutoffs, kept.rate()};
}

}  // namespace

double forecast_match_rate(const WaveTest& test, const Mismatches& points, const Settings& settings,
                           Random& random) {
  constexpr std::size_t draws = 10000;
  const std::vector<double> discrepancies = discrepancies_over(test, points, settings);
  Imaginer imaginer(test, settings, random);
  double matches = 0;
  for (std::size_t draw = 0; draw < draws && !points.values.empty(); ++draw) {
    matches += imagined_result(test, points.row(draw % points.rows()), discrepancies, imaginer) <=
                       match_limit
                   ? 1
                   : 0;
  }
  return matches / draws;
}

Outlook tighten(const WaveTest& test, std::span<const Stratum> strata, const Settings& settings,
                Random& random) {
  constexpr int draws = 100;
  std::vector<double> discrepancies = discrepancies_over(test, strata.front().points, settings);
  const std::vector<double> of_core = discrepancies_over(test, strata.back().points, settings);
  for (std::size_t j = 0; j < of_core.size(); ++j)
    discrepancies[j] = (discrepancies[j] + of_core[j]) / 2;
  Imaginer imaginer(test, settings, random);
  std::vector<Prospect> prospects;
  for (std::size_t k = 0; k < strata.size(); ++k) {
    const Mismatches& points = strata[k].points;
    const double volume = strata[k].volume / static_cast<double>(points.rows());
    for (std::size_t i = 0; i < points.rows(); ++i) {
      const double risk = test.risk(points.row(i));
      if (k + 1 < strata.size() && risk <= strata[k + 1].limit) continue;
      Tally tally{volume};
      for (int draw = 0; draw < draws; ++draw) {
        const double result = imagined_result(test, points.row(i), discrepancies, imaginer);
        tally.matching += result <= match_limit ? volume / draws : 0;
        tally.clear += result <= clear_limit ? volume / draws : 0;
      }
      prospects.push_back({risk, tally});
    }
  }
  return limit_risk(std::move(prospects), test.cutoffs, settings.goal);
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
