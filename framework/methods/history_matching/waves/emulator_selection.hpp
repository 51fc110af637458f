#pragma once

#include <string>
#include <vector>

#include "methods/history_matching/waves/fit_wave.hpp"
#include "methods/history_matching/waves/validation.hpp"

namespace winnow::history_matching {

struct SelectedEmulator {
  Validated validated;
  bool saw_all_runs;
  std::vector<EmulatorScore> scores;
  /// Emulators that lost clearly and will only fall further back.
  std::vector<std::string> excluded;
};

/// Fits each emulator that is not `excluded`, and keeps the one that predicts held-out runs best.
/// One that takes weights learns from all runs. Any other learns from those in and near the region
/// and, while they are few enough for it, enters a second time with all. The emulator that
/// made the `previous` fit may start from it.
SelectedEmulator select_emulator(const std::vector<PluginInstance>& emulators,
                                 std::vector<std::string> excluded, const TrainingSet& training_set,
                                 const Problem& problem, const MatchingSettings& settings,
                                 const WaveStep& step, const Fit* previous);

}  // namespace winnow::history_matching
