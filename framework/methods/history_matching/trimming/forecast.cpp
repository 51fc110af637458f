#include "methods/history_matching/trimming/forecast.hpp"

#include <algorithm>

#include "methods/history_matching/trimming/imagined_checks.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {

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

double forecast_match_rate(const ImplausibilityTest& test, const ImplausibilityTable& points,
                           const MatchingSettings& settings, Random& random) {
  if (points.values.empty()) return 0;
  ImaginedChecks checks(test, settings, discrepancies_over(test, points, settings), random);
  const std::size_t passes = 1 + tuning::forecast_draws / (ImaginedChecks::at_once * points.rows());
  std::vector<double> shares(passes * points.rows());
  for (std::size_t k = 0; k < shares.size(); ++k)
    shares[k] = ImaginedChecks::share_within(test.limit, checks.next(points.row(k / passes)));
  return mean_of(shares);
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
