// What outcome sampling finds. docs/outcome-sampling.md describes each key.
#pragma once

#include "methods/outcome_sampling/importance_estimator.hpp"
#include "runtime/emulation/plugin_notes.hpp"
#include "runtime/study/stored_result.hpp"

namespace winnow::outcome_sampling {

enum class OutcomeStatus : std::uint8_t { done, never_seen };
inline std::span<const std::string_view> value_names(OutcomeStatus /*any*/) {
  static constexpr std::array<std::string_view, 2> names{"done", "never_seen"};
  return names;
}

enum class OutcomeSampler : std::uint8_t { classifier, mcmc };
inline std::span<const std::string_view> value_names(OutcomeSampler /*any*/) {
  static constexpr std::array<std::string_view, 2> names{"classifier", "mcmc"};
  return names;
}

struct InputGivenOutcome {
  double median = 0;
  Interval interval_90{};
  double prior_median = 0;
  Interval prior_interval_90{};
  WINNOW_FIELDS(median, interval_90, prior_median, prior_interval_90)
};

/// Whether the chances of the outcome and of its complement sum to 1.
struct ComplementCheck {
  double probability = 0, probability_se = 0, sum = 0;
  bool agrees = true;
  WINNOW_FIELDS(probability, probability_se, sum, agrees)

  static ComplementCheck of(ProbabilityEstimate outcome, ProbabilityEstimate complement,
                            bool independent);
};

struct SamplingRound {
  std::size_t round = 0, runs = 0, successes = 0;
  double probability = 0, probability_se = 0;
  WINNOW_FIELDS(round, runs, successes, probability, probability_se)
};

struct ClassifierDiagnostics {
  double effective_sample_size = 0;
  std::string emulator{};
  ByName<PluginNotes> outputs{};
  std::vector<SamplingRound> rounds{};
  WINNOW_FIELDS(effective_sample_size, emulator, outputs, rounds)
};

struct ChainDiagnostics {
  double r_hat = 0, effective_sample_size = 0;  ///< of the worst input
  std::size_t chains = 0, steps = 0;
  double acceptance_rate = 0;
  WINNOW_FIELDS(r_hat, effective_sample_size, chains, steps, acceptance_rate)
};

/// The estimate, with the diagnostics of whichever sampler made it.
struct OutcomeProbability {
  OutcomeStatus status = OutcomeStatus::done;
  double probability = 0, probability_se = 0;
  Interval probability_interval{};
  std::size_t successes = 0;
  double failed_share = 0;
  ByName<InputGivenOutcome> inputs{};
  std::optional<double> probability_upper_bound{};
  std::optional<ChainDiagnostics> chains{};
  std::optional<ComplementCheck> complement{};
  std::optional<ClassifierDiagnostics> classifier{};
  std::vector<NamedTable> tables{};

  void fields(Fields& json) {
    json.named("status, probability, probability_se, probability_interval, successes, failed_share",
               status, probability, probability_se, probability_interval, successes, failed_share);
    json.named("inputs, probability_upper_bound", inputs, probability_upper_bound);
    json.part("r_hat", chains);
    json.field("complement", complement);
    json.part("rounds", classifier);
  }

  /// Fills in what both samplers share, including samples.csv. `seen` holds every run of this
  /// analysis.
  static OutcomeProbability of(const OutcomeRunner& runner, const ImportanceEstimator& estimator,
                               const OutcomeRuns& seen, const Matrix& draws);
};

struct OutcomeResult : OutcomeProbability {
  std::string outcome{};
  OutcomeSampler sampler = OutcomeSampler::classifier;
  void fields(Fields& json) {
    json.named("outcome, sampler", outcome, sampler);
    OutcomeProbability::fields(json);
  }
};

}  // namespace winnow::outcome_sampling
