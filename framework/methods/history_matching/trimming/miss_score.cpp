#include <algorithm>

#include "methods/history_matching/region/implausibility.hpp"
#include "numerics/algebra/eigen.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// Targets with correlated errors tend to miss together. So each term is scaled by 1 − ρ², for its
/// highest correlation ρ with a larger, leading term. That approximates a bivariate normal. A term
/// is negative for a target that would be missed from below.
double sum_less_shared(ArrayXd terms, const TargetCorrelation& correlation) {
  const ArrayXd sides = terms.sign();
  terms = terms.abs();
  ArrayXd closest = ArrayXd::Zero(terms.size());
  ArrayXd links(terms.size());
  double sum = 0;
  for (std::size_t led = 0; led < tuning::leading_misses; ++led) {
    const double largest = terms.maxCoeff();
    if (!(largest > 0)) break;
    const Index leader = std::ranges::find(terms, largest) - terms.begin();
    sum += std::exchange(terms[leader], 0) * (1 - square(closest[leader]));
    correlation.with_all(leader, std::span(links.data(), links.size()));
    closest = closest.max(sides[leader] * sides * links);
  }
  return sum + (terms * (1 - closest.square())).sum();
}

}  // namespace

double ImplausibilityTest::miss_score(std::span<const ImplausibilityTerms> point) const {
  constexpr double replicates = tuning::papers_replicates;
  const double well_within = tuning::well_within + (limit - tuning::match_limit);
  double sum = 0;
  ArrayXd material = ArrayXd::Zero(index_of(point.size()));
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
    const double term = -quick_log_normal_cdf(std::max(room, -1e3));
    if (misses_together && term > tuning::least_shared_miss) {
      const bool above = targets[j].side == Target::both ? one.mean > targets[j].value
                                                         : targets[j].side != Target::at_least;
      material[index_of(j)] = above ? term : -term;
    } else {
      sum += term;
    }
  }
  return sum + sum_less_shared(std::move(material), error_correlation);
}

}  // namespace winnow::history_matching
