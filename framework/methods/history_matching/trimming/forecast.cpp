#include "methods/history_matching/trimming/forecast.hpp"

#include <algorithm>

#include "methods/history_matching/trimming/imagined_checks.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

std::vector<double> discrepancies_over(const ImplausibilityTest& test,
                                       const ImplausibilityTable& points,
                                       const MatchingSettings& settings) {
  std::vector<double> discrepancies;
  for (std::size_t j = 0; j < points.targets; ++j) {
    const std::vector<double> means = points.each([&](auto point) { return point[j].mean; });
    discrepancies.push_back(settings.discrepancy.variance(test.targets[j], variance_of(means)));
  }
  return discrepancies;
}

double share_within(double limit, std::span<const double> squares) {
  return static_cast<double>(
             std::ranges::count_if(squares, [&](double one) { return one <= square(limit); })) /
         static_cast<double>(squares.size());
}

/// Volumes: that a draw stands for, and of that, what is expected to match and to match clearly.
struct MatchVolumes {
  double all = 0, matching = 0, clear = 0;
  double posterior = 0;  ///< not a volume, but its mass

  double rate() const { return matching / all; }
  MatchVolumes plus(const MatchVolumes& other, double times) const {
    return {all + times * other.all, matching + times * other.matching, clear + times * other.clear,
            posterior + times * other.posterior};
  }
};

struct DrawForecast {
  double miss_probability;
  MatchVolumes volumes;
};

/// Drops the draws most likely to miss until the goal is forecast, or too many clear matches or too
/// much of the posterior would go.
Tightening limit_miss_probability(std::vector<DrawForecast> forecasts, Cutoffs cutoffs,
                                  double goal) {
  std::ranges::stable_sort(forecasts, std::greater(), &DrawForecast::miss_probability);
  MatchVolumes whole;
  for (const DrawForecast& forecast : forecasts) whole = whole.plus(forecast.volumes, 1);
  MatchVolumes kept = whole;
  for (const auto& [miss_probability, volumes] : forecasts) {
    const MatchVolumes then = kept.plus(volumes, -1);
    if (kept.rate() >= goal || miss_probability < tuning::least_miss_cutoff ||
        then.clear < (1 - tuning::most_clear_matches_lost) * whole.clear ||
        then.posterior < (1 - tuning::most_posterior_lost) * whole.posterior ||
        then.all < tuning::least_volume_kept * whole.all)
      break;
    kept = then;
    cutoffs.miss_probability = miss_probability;
  }
  return {cutoffs, kept.rate()};
}

}  // namespace

double forecast_match_rate(const ImplausibilityTest& test, const ImplausibilityTable& points,
                           const MatchingSettings& settings, Random& random) {
  if (points.values.empty()) return 0;
  ImaginedChecks checks(test, settings, discrepancies_over(test, points, settings), random);
  const std::size_t passes = 1 + tuning::forecast_draws / (ImaginedChecks::at_once * points.rows());
  std::vector<double> shares(passes * points.rows());
  for (std::size_t k = 0; k < shares.size(); ++k)
    shares[k] = share_within(test.limit, checks.next(points.row(k / passes)));
  return mean_of(shares);
}

Tightening tighten(const ImplausibilityTest& test, std::span<const Stratum> strata,
                   const MatchingSettings& settings, Random& random) {
  constexpr std::size_t passes = tuning::forecasts_a_draw / ImaginedChecks::at_once;
  const double clear_limit = tuning::clear_limit + (test.limit - tuning::match_limit);
  std::vector<double> discrepancies = discrepancies_over(test, strata.front().points, settings);
  const std::vector<double> of_core = discrepancies_over(test, strata.back().points, settings);
  for (std::size_t j = 0; j < of_core.size(); ++j)
    discrepancies[j] = (discrepancies[j] + of_core[j]) / 2;
  ImaginedChecks checks(test, settings, discrepancies, random);
  std::vector<DrawForecast> forecasts;
  std::vector<double> log_masses;
  const bool weighable =
      strata.front().points.points.columns() <= tuning::most_inputs_for_posterior;
  for (std::size_t k = 0; k < strata.size(); ++k) {
    const ImplausibilityTable& points = strata[k].points;
    const double volume = strata[k].volume / static_cast<double>(points.rows());
    const std::vector<double> log_posteriors =
        weighable ? test.log_posteriors(points) : std::vector<double>();
    for (std::size_t i = 0; i < points.rows(); ++i) {
      const double miss_probability = test.miss_probability(points.row(i));
      if (k + 1 < strata.size() && miss_probability <= strata[k + 1].limit) continue;
      MatchVolumes volumes{volume};
      for (std::size_t pass = 0; pass < passes; ++pass) {
        const auto squares = checks.next(points.row(i));
        volumes.matching += share_within(test.limit, squares) * volume / passes;
        volumes.clear += share_within(clear_limit, squares) * volume / passes;
      }
      forecasts.push_back({miss_probability, volumes});
      if (weighable) log_masses.push_back(std::log(volume) + log_posteriors[i]);
    }
  }
  const std::vector<double> masses = weighable ? weights_from_logs(log_masses) : log_masses;
  for (std::size_t i = 0; i < masses.size(); ++i) forecasts[i].volumes.posterior = masses[i];
  return limit_miss_probability(std::move(forecasts), test.cutoffs, settings.aim());
}

double emulator_share(const ImplausibilityTable& points) {
  std::vector<double> shares(points.rows());
  for (std::size_t i = 0; i < shares.size(); ++i) {
    for (const ImplausibilityTerms& one : points.row(i)) {
      const double ratio = std::isnan(one.mean) ? 1e12 : one.emulator / (one.tolerance() + 1e-300);
      shares[i] = std::max(shares[i], std::min(ratio, 1e12));
    }
  }
  return quantile_of(shares, 0.5);
}

}  // namespace winnow::history_matching
