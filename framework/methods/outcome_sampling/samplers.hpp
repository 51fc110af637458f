#pragma once

#include "methods/outcome_sampling/outcome_runner.hpp"
#include "methods/outcome_sampling/result.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow::outcome_sampling {

/// Rounds of importance sampling, each placed by an emulator of all runs before it.
OutcomeProbability sample_with_classifier(const OutcomeRunner& runner,
                                          const PluginInstance& emulator, std::size_t max_runs);
Matrix classifier_surface(const StoredStudy& study, const Matrix& points);

struct ChainSettings {
  std::size_t max_runs, chains;
  bool complement;
  Options acquisition;
};

/// The method of Leigh and Bryant (2015): runs Markov chains, fits a kernel density to them, and
/// importance samples from that density.
OutcomeProbability sample_with_chains(const OutcomeRunner& runner, const ChainSettings& settings);
Matrix chain_surface(const StoredStudy& study, const Matrix& points);

}  // namespace winnow::outcome_sampling
