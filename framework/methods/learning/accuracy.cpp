#include "methods/learning/accuracy.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/replicates.hpp"

namespace winnow::learning {

void TrackRecord::add(const Round& round, const Runs& runs) {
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

Accuracy TrackRecord::accuracy(std::size_t output, const Standing& standing) const {
  const std::vector<HeldOut>& all = tests_[output];
  const auto latest =
      std::span(all).last(std::min(all.size(), std::max<std::size_t>(8, all.size() / 3)));
  // An emulator that claimed to be exact is judged as if it had claimed a sliver of the threshold.
  std::vector<HeldOut> tests(latest.begin(), latest.end());
  for (HeldOut& test : tests) test.variance += std::pow(1e-3 * standing.se_threshold, 2);
  const bool noisy = std::ranges::any_of(tests, [](const HeldOut& test) { return test.noise > 0; });
  const double widening = std::sqrt(covering_factor(tests, 1, 0, noisy ? 2 : 0));
  const double largest_se = widening * standing.largest_se;
  // The largest of many errors reaches three standard errors. The rest of each margin is for a
  // widening that a few tests have put too low.
  return {
      widening, 4.5 * largest_se, 2.5 * widening * standing.rms_se,
      !(largest_se > standing.se_threshold || standing.largest_range > standing.range_threshold)};
}

}  // namespace winnow::learning
