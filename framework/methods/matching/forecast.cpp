#include "methods/matching/forecast.hpp"

#include <algorithm>
#include <boost/random/normal_distribution.hpp>
#include <optional>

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

using Measures = std::array<double, 4>;  // the three largest implausibilities, and the surprise

/// Volumes: that a draw stands for, and of that, what is expected to match and to match clearly.
struct Tally {
  double all = 0, matching = 0, clear = 0;

  double rate() const { return matching / all; }
};

struct Prospect {
  Measures measures;
  Tally tally;
};

Tally tally_within(const std::vector<Prospect>& prospects, const Measures& limits) {
  Tally sum;
  for (const auto& [measures, tally] : prospects) {
    if (std::ranges::equal(measures, limits, std::less_equal())) {
      sum = {sum.all + tally.all, sum.matching + tally.matching, sum.clear + tally.clear};
    }
  }
  return sum;
}

Measures lower_limits(const std::vector<Prospect>& prospects, Measures limits,
                      const Measures& least, double goal) {
  constexpr double clear_loss = 0.03;
  constexpr Measures step{0.05, 0.05, 0.05, 0.25};
  const Tally whole = tally_within(prospects, limits);
  for (Tally now = whole; now.rate() < goal;) {
    std::optional<Measures> best;
    double best_ratio = 0;
    for (std::size_t k = 0; k < limits.size(); ++k) {
      for (const double steps : {1, 3, 9, 27}) {
        Measures trial = limits;
        trial[k] = std::max(std::min(least[k], limits[k]), limits[k] - steps * step[k]);
        const Tally then = tally_within(prospects, trial);
        if (then.clear < (1 - clear_loss) * whole.clear || then.all < 0.02 * whole.all) break;
        // A small price on volume keeps steps short where no clear match seems to be lost.
        const double price =
            (now.clear - then.clear) / (whole.clear + 1e-300) + 0.003 * (1 - then.all / now.all);
        const double ratio = (then.rate() - now.rate()) / (price + 1e-12);
        if (ratio > best_ratio) std::tie(best, best_ratio) = std::pair(trial, ratio);
        if (then.all < 0.97 * now.all) break;
      }
    }
    if (!best) break;
    limits = *best;
    now = tally_within(prospects, limits);
  }
  return limits;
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

Outlook tighten(const WaveTest& test, const Stratum& region, const Stratum& core, double core_limit,
                const Settings& settings, Random& random) {
  constexpr int draws = 100;
  std::vector<double> discrepancies = discrepancies_over(test, region.points, settings);
  const std::vector<double> of_core = discrepancies_over(test, core.points, settings);
  for (std::size_t j = 0; j < of_core.size(); ++j)
    discrepancies[j] = (discrepancies[j] + of_core[j]) / 2;
  Imaginer imaginer(test, settings, random);
  std::vector<Prospect> prospects;
  for (const Stratum* stratum : {&region, &core}) {
    const std::vector<double> surprises = test.surprises(stratum->points);
    const double volume = stratum->volume / static_cast<double>(surprises.size());
    for (std::size_t i = 0; i < surprises.size(); ++i) {
      const auto [first, second, third] = largest_three(stratum->points.row(i));
      if (stratum == &region && first <= core_limit) continue;
      Tally tally{volume};
      for (int draw = 0; draw < draws; ++draw) {
        const double result =
            imagined_result(test, stratum->points.row(i), discrepancies, imaginer);
        tally.matching += result <= match_limit ? volume / draws : 0;
        tally.clear += result <= clear_limit ? volume / draws : 0;
      }
      prospects.push_back({{first, second, third, surprises[i]}, tally});
    }
  }

  const Cutoffs& given = test.cutoffs;
  Measures start{0, 0, 0, given.surprise > 0 ? given.surprise : 1e300};
  for (std::size_t k = 0; k < 3; ++k)
    start[k] = given.ranked[k] > 0 ? given.ranked[k] : given.ranked[0];
  // However sure the emulator is, a margin stays for the ways in which it is wrong about that.
  const Measures limits = lower_limits(prospects, start, {2.5, 2.25, 2.15, 0.25}, settings.goal);
  Outlook outlook{given, tally_within(prospects, limits).rate()};
  for (std::size_t k = 0; k < 3; ++k) {
    if (limits[k] < start[k]) outlook.cutoffs.ranked[k] = std::round(100 * limits[k]) / 100;
  }
  if (given.surprise > 0) outlook.cutoffs.surprise = limits[3];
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
