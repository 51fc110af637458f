#include <algorithm>

#include "methods/history_matching/region/implausibility.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// One target's term in the miss score.
struct TargetMiss {
  double term;
  std::size_t target;
  bool above;  ///< the side on which it would miss
};

/// Targets with correlated errors tend to miss together. So each term is scaled by 1 − ρ², for its
/// highest correlation ρ with a larger, leading term. That approximates a bivariate normal.
double sum_less_shared(std::span<TargetMiss> misses, const TargetCorrelation& correlation) {
  const std::size_t leading = std::min(misses.size(), tuning::leading_misses);
  std::ranges::partial_sort(misses, misses.begin() + static_cast<std::ptrdiff_t>(leading),
                            std::greater(), &TargetMiss::term);
  double sum = 0;
  for (std::size_t k = 0; k < misses.size(); ++k) {
    double closest = 0;
    for (const TargetMiss& larger : misses.first(std::min(k, leading))) {
      const double link = correlation.between(larger.target, misses[k].target);
      closest = std::max(closest, larger.above == misses[k].above ? link : -link);
    }
    sum += misses[k].term * (1 - square(closest));
  }
  return sum;
}

}  // namespace

double ImplausibilityTest::miss_score(std::span<const ImplausibilityTerms> point) const {
  constexpr double replicates = tuning::papers_replicates;
  const double well_within = tuning::well_within + (limit - tuning::match_limit);
  double sum = 0;
  std::vector<TargetMiss> material;
  material.reserve(point.size());
  for (std::size_t j = 0; j < point.size(); ++j) {
    const ImplausibilityTerms& one = point[j];
    if (!adjustments[j].used || std::isnan(one.mean)) continue;
    const double gap = std::abs(one.mean - targets[j].value);
    const double beyond = targets[j].side != Target::both && one.miss == 0 ? -gap : gap;
    const double tolerance = one.tolerance() - adjustments[j].discrepancy_fall + 1e-300;

    const double variance = tuning::fresh_error_factor * one.emulator + one.noise / replicates +
                            square(well_within * one.noise) / (2 * replicates * tolerance) +
                            tuning::overconfidence_margin * tolerance;
    const double room = (well_within * std::sqrt(tolerance) - beyond) / std::sqrt(variance);
    constexpr double certain = 5;  // sds, beyond which a term is under 3e-7
    if (!(room < certain)) continue;
    const double term = -log_normal_cdf(std::max(room, -1e3));
    if (misses_together && term > tuning::least_shared_miss) {
      const bool above = targets[j].side == Target::both ? one.mean > targets[j].value
                                                         : targets[j].side != Target::at_least;
      material.push_back({term, j, above});
    } else {
      sum += term;
    }
  }
  return sum + sum_less_shared(material, error_correlation);
}

}  // namespace winnow::history_matching
