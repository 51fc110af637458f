#pragma once

#include <vector>

#include "methods/history_matching/waves/fit_wave.hpp"
#include "methods/history_matching/waves/validation.hpp"

namespace winnow::history_matching {

struct SelectedEmulator {
  Validated validated;
  bool saw_all_runs, is_precise;
  std::vector<EmulatorScore> scores;
};

/// Fits each emulator, and keeps the one that predicts held-out runs best. One that takes weights
/// learns from all runs. So does any other while the runs are few enough for it, and after that it
/// learns from those in and near the region. The one that made the `previous` fit may start from
/// it. Many targets with no noise get the precise emulator alone: fitting each apart would take
/// minutes, and a few principal components of a series are not as precise as such data.
SelectedEmulator select_emulator(const MatchingSetup& setup, const TrainingSet& training_set,
                                 const Problem& problem, const WaveStep& step, const Fit* previous);

}  // namespace winnow::history_matching
