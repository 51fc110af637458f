#include "methods/active_learning/accuracy.hpp"

#include <algorithm>
#include <cmath>

#include "methods/active_learning/tuning.hpp"
#include "numerics/outputs/replicates.hpp"

namespace winnow::active_learning {

void ValidationHistory::add(const Round& round, const Runs& runs) {
  const Sites sites(runs.inputs);
  // An acquisition that proposes a point twice leaves its runs out of step with its predictions.
  if (Sites(round.next.points).size() < round.next.points.rows()) return;
  for (std::size_t j = 0; j < tests_.size(); ++j) {
    const std::vector<Replicates> seen = collapse(sites, runs.outputs, j);
    for (std::size_t i = 0; i < seen.size(); ++i) {
      const HeldOut test{seen[i].mean - round.expected.mean(i, j), round.expected.variance(i, j),
                         round.expected.noise(i, j) / seen[i].count};
      if (seen[i].count > 0 && std::isfinite(test.error)) tests_[j].push_back(test);
    }
  }
}

OutputAccuracy ValidationHistory::accuracy(std::size_t output,
                                           const OutputUncertainty& uncertainty) const {
  const std::vector<HeldOut>& all = tests_[output];
  const auto latest =
      std::span(all).last(std::min(all.size(), std::max(tuning::least_tests, all.size() / 3)));

  std::vector<HeldOut> tests(latest.begin(), latest.end());
  for (HeldOut& test : tests)
    test.variance += std::pow(tuning::least_claimed_share * uncertainty.se_threshold, 2);
  const bool noisy = std::ranges::any_of(tests, [](const HeldOut& test) { return test.noise > 0; });
  const double widening = std::sqrt(covering_factor(tests, 1, 0, noisy ? 2 : 0));
  const double largest_se = widening * uncertainty.largest_se;
  OutputAccuracy accuracy{tuning::largest_error_margin * largest_se,
                          tuning::rmse_margin * widening * uncertainty.rms_se,
                          largest_se,
                          uncertainty.se_threshold,
                          widening,
                          !(largest_se > uncertainty.se_threshold ||
                            uncertainty.largest_range > uncertainty.range_threshold)};
  if (uncertainty.largest_range > 0) {
    accuracy.largest_range = uncertainty.largest_range;
    accuracy.range_threshold = uncertainty.range_threshold;
  }
  return accuracy;
}

}  // namespace winnow::active_learning
