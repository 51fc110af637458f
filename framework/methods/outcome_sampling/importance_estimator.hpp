// Importance sampling. Each round's estimate is unbiased given the rounds before it, and so is any
// average of them whose weights were settled before each was run.
#pragma once

#include "methods/outcome_sampling/outcome_runner.hpp"

namespace winnow::outcome_sampling {

/// The runs of a round, as they were drawn. With y = 1 where the outcome holds, it estimates
///
///     P = expected + Σ weightᵢ (yᵢ − guessᵢ)
///
/// where `expected` is the guesses' own mean under the prior. A poor guess adds variance, not bias.
struct ImportanceSample {
  Matrix points;
  std::vector<double> weights{};  ///< prior ÷ (proposal × runs)
  std::vector<double> guesses{};
  double expected = 0;
  double expected_variance = 0;
  bool from_prior = false;

  /// Makes a sample whose guesses are all 0.
  static ImportanceSample of(const ProposalDraws& draws, const OutcomeRunner& runner);
  void save(Store& store, const std::string& key) const;
  static ImportanceSample load(const Store& store, const std::string& key);
};

struct ProbabilityEstimate {
  double value = 0, variance = 0;
};

class ImportanceEstimator {
 public:
  /// A round whose weight is 0 does not contribute to the estimate.
  void add(const ImportanceSample& drawn, const OutcomeRuns& judged, double round_weight);

  ProbabilityEstimate probability() const { return scaled(holds_); }
  /// The complement's probability. It uses the weights alone, and so checks the guesses.
  ProbabilityEstimate complement() const { return scaled(misses_); }
  double failed_share() const { return failed_ / round_weights_; }
  /// The number of runs that were drawn from the prior itself, whatever their round's weight.
  double prior_runs() const { return prior_runs_; }

  double effective_successes() const;
  /// Draws from P(inputs | outcome). Their number is the effective sample size of the successes.
  Matrix draws(Random& random) const;

 private:
  ProbabilityEstimate scaled(ProbabilityEstimate sum) const {
    return {sum.value / round_weights_, sum.variance / (round_weights_ * round_weights_)};
  }

  ProbabilityEstimate holds_, misses_;
  double failed_ = 0, round_weights_ = 0, prior_runs_ = 0;
  Matrix successes_;
  std::vector<double> weights_;
};

}  // namespace winnow::outcome_sampling
