#include "methods/outcome_sampling/result.hpp"

#include <algorithm>

#include "numerics/statistics/statistics.hpp"

namespace winnow::outcome_sampling {

OutcomeProbability OutcomeProbability::of(const OutcomeRunner& runner,
                                          const ImportanceEstimator& estimator,
                                          const OutcomeRuns& seen, const Matrix& draws) {
  const std::size_t successes = seen.successes().size();
  const bool one_sided = successes == 0 || successes == seen.size();
  const ProbabilityEstimate estimate = estimator.probability();
  // The 95% upper bound on the probability, if no draw from the prior was a success.
  const double unseen = 1 - std::pow(0.05, 1 / estimator.prior_runs());
  const double probability =
      one_sided ? (successes > 0 ? 1 : 0) : std::clamp(estimate.value, 0.0, 1.0);
  double se = std::sqrt(estimate.variance + square(probability) * runner.feasible_variance());
  if (one_sided || se == 0) se = unseen / 2;
  OutcomeProbability result{
      .status = successes == 0 ? OutcomeStatus::never_seen : OutcomeStatus::done,
      .probability = probability,
      .probability_se = se,
      .probability_interval = {std::max(0.0, probability - 2 * se),
                               std::min(1.0, probability + 2 * se)},
      .successes = successes,
      .failed_share = estimator.failed_share(),
      .tables = {NamedTable::of_points("samples", runner.space(), draws)}};
  if (successes == 0) result.probability_upper_bound = unseen;
  for (std::size_t k = 0; k < runner.space().dimension() && !draws.empty(); ++k) {
    const InputRange& input = runner.space().varied()[k];
    const auto at = [&](double share) {
      return input.from_unit(quantile_of(draws.column(k), share));
    };
    result.inputs.emplace_back(input.name,
                               InputGivenOutcome{at(0.5),
                                                 {at(0.05), at(0.95)},
                                                 input.from_unit(0.5),
                                                 {input.from_unit(0.05), input.from_unit(0.95)}});
  }
  return result;
}

ComplementCheck ComplementCheck::of(ProbabilityEstimate outcome, ProbabilityEstimate complement,
                                    bool independent) {
  const double se = independent ? std::sqrt(outcome.variance + complement.variance)
                                : std::sqrt(outcome.variance) + std::sqrt(complement.variance);
  const double sum = outcome.value + complement.value;
  return {complement.value, std::sqrt(complement.variance), sum,
          std::abs(sum - 1) <= tuning::complement_sds * se + tuning::complement_margin};
}

}  // namespace winnow::outcome_sampling
