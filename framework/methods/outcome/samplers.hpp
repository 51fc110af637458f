#pragma once

#include "methods/outcome/bench.hpp"
#include "methods/result.hpp"
#include "runtime/stored_study.hpp"

namespace winnow::outcome {

/// Rounds of importance sampling, each placed by an emulator of all runs before it.
Result sample_with_classifier(const Bench& bench, const Instance& emulator, std::size_t max_runs);
Matrix classifier_surface(const StoredStudy& study, const Matrix& points);

struct ChainSettings {
  std::size_t max_runs, chains;
  bool complement;
  Options acquisition;
};

/// The paper's: Markov chains, a kernel density of them, and importance sampling from that.
Result sample_with_chains(const Bench& bench, const ChainSettings& settings);
Matrix chain_surface(const StoredStudy& study, const Matrix& points);

}  // namespace winnow::outcome
