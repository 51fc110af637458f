#include "methods/outcome/findings.hpp"

#include <algorithm>

#include "numerics/statistics.hpp"

namespace winnow::outcome {

Result findings_of(const Bench& bench, const Tally& tally, const Verdicts& seen,
                   const Matrix& draws) {
  const std::size_t successes = seen.successes().size();
  const bool one_sided = successes == 0 || successes == seen.size();
  const Estimate estimate = tally.probability();
  // With no success in n draws from the prior, a chance above this would have shown 95% of the
  // time.
  const double unseen = 1 - std::pow(0.05, 1 / tally.prior_runs());
  const double probability =
      one_sided ? (successes > 0 ? 1 : 0) : std::clamp(estimate.value, 0.0, 1.0);
  double se = std::sqrt(estimate.variance + square(probability) * bench.feasible_variance());
  if (one_sided || se == 0) se = unseen / 2;
  Result result{{{"status", successes == 0 ? "never_seen" : "done"},
                 {"probability", probability},
                 {"probability_se", se},
                 {"probability_interval",
                  {std::max(0.0, probability - 2 * se), std::min(1.0, probability + 2 * se)}},
                 {"successes", successes},
                 {"failed_share", tally.failed_share()},
                 {"inputs", Json::object()}},
                {NamedTable::of_points("samples", bench.space(), draws)}};
  if (successes == 0) result.facts["probability_upper_bound"] = unseen;
  for (std::size_t k = 0; k < bench.space().dimension() && !draws.empty(); ++k) {
    const InputRange& input = bench.space().varied()[k];
    const auto at = [&](double share) {
      return input.from_unit(quantile_of(draws.column(k), share));
    };
    result.facts["inputs"][input.name] = {
        {"median", at(0.5)},
        {"interval_90", {at(0.05), at(0.95)}},
        {"prior_median", input.from_unit(0.5)},
        {"prior_interval_90", {input.from_unit(0.05), input.from_unit(0.95)}}};
  }
  return result;
}

void add_complement(Result& result, Estimate probability, Estimate complement, bool independent) {
  const double se = independent ? std::sqrt(probability.variance + complement.variance)
                                : std::sqrt(probability.variance) + std::sqrt(complement.variance);
  const double sum = probability.value + complement.value;
  result.facts["complement"] = {{"probability", complement.value},
                                {"probability_se", std::sqrt(complement.variance)},
                                {"sum", sum},
                                {"agrees", std::abs(sum - 1) <= 3 * se + 0.01}};
}

}  // namespace winnow::outcome
