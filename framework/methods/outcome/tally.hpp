// Importance sampling. Each round's estimate is unbiased given the rounds before it, and so is any
// average of them whose weights were settled before each was run.
#pragma once

#include "methods/outcome/bench.hpp"

namespace winnow::outcome {

/// The runs of a round, as they were drawn. With y = 1 where the outcome holds, it estimates
///
///     P = expected + Σ weightᵢ (yᵢ − guessᵢ)
///
/// where `expected` is the guesses' own mean under the prior. A poor guess adds variance, not bias.
struct Placement {
  Matrix points;
  std::vector<double> weights{};  ///< prior ÷ (proposal × runs)
  std::vector<double> guesses{};
  double expected = 0;
  double expected_variance = 0;
  bool from_prior = false;

  /// With no guesses.
  static Placement of(const Draws& draws, const Bench& bench);
  void save(Store& store, const std::string& key) const;
  static Placement load(const Store& store, const std::string& key);
};

struct Estimate {
  double value = 0, variance = 0;
};

class Tally {
 public:
  /// A round with no `trust` gives no part of the estimate.
  void add(const Placement& placement, const Verdicts& verdicts, double trust);

  Estimate probability() const { return scaled(holds_); }
  /// From the weights alone, with no guesses, so that it checks them.
  Estimate complement() const { return scaled(misses_); }
  double failed_share() const { return failed_ / trust_; }
  /// Runs that were drawn from the prior itself, whatever their trust.
  double prior_runs() const { return prior_runs_; }

  double effective_successes() const;
  /// As many draws from P(inputs | outcome) as the successes are worth.
  Matrix draws(Random& random) const;

 private:
  Estimate scaled(Estimate sum) const {
    return {sum.value / trust_, sum.variance / (trust_ * trust_)};
  }

  Estimate holds_, misses_;
  double failed_ = 0, trust_ = 0, prior_runs_ = 0;
  Matrix successes_;
  std::vector<double> weights_;
};

}  // namespace winnow::outcome
