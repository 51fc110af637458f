#pragma once

#include "input/experiment/decision_file.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow::decision {

/// A search's runs. Those of one block share their draw and their seed.
struct BlockedRuns {
  Matrix points;    ///< of the levers' unit cube
  Matrix measures;  ///< NaN for a run that failed
  std::vector<std::size_t> blocks;
};

/// The expectations of a decision's measures as the levers change. Its outputs are the objectives,
/// with more being better, and then by how much each limit is broken. If runs have failed, a last
/// limit keeps away from them.
///
/// What a block's draw and seed add to all of its runs is taken out before the emulator sees them.
class LeverEmulator {
 public:
  /// `before` may be null. Its means help to tell the blocks' effects from those of the levers.
  LeverEmulator(const PluginInstance& emulator, const DecisionFile& file, const BlockedRuns& runs,
                bool is_exact, std::uint64_t seed, const LeverEmulator* before);

  const Fit& fit() const { return fit_; }
  const Runs& training() const { return training_; }
  std::size_t objectives() const { return objectives_; }
  /// The standard error of an output's level, which the few draws leave in all of its predictions.
  double level_error(std::size_t output) const { return level_errors_[output]; }

  Prediction predict(const Matrix& points) const {
    return predict_all(fit_, {points}, fit_.emulator().host());
  }
  /// By how much a predicted row breaks the limits, in their spans, with this many sds added.
  double excess(const Prediction& prediction, std::size_t row, double sds) const;

 private:
  Runs without_block_effects(const DecisionFile& file, const BlockedRuns& runs,
                             const LeverEmulator* before);

  std::size_t objectives_;
  std::vector<double> level_errors_, spans_;
  Runs training_;
  Fit fit_;
};

}  // namespace winnow::decision
