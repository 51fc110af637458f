#pragma once

#include "input/experiment/decision_file.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow::decision {

/// The settings that a search has tried. Those of one block were run at the same draws and seeds.
struct TriedLevers {
  Matrix points;    ///< of the levers' unit cube
  Matrix measures;  ///< the means over each point's runs; NaN if all of them failed
  std::vector<double> failed_shares;
  std::vector<std::uint64_t> blocks;
};

/// The expectations of a decision's measures as the levers change. Its outputs are the objectives,
/// with more being better, and then by how much each limit is broken. If runs have failed, a last
/// limit keeps away from them.
class LeverEmulator {
 public:
  /// `before` may be null.
  LeverEmulator(const PluginInstance& emulator, const DecisionFile& file, const TriedLevers& tried,
                bool is_exact, std::uint64_t seed, const LeverEmulator* before);

  const Fit& fit() const { return fit_; }
  const Runs& training() const { return training_; }

  Prediction predict(const Matrix& points) const {
    return predict_all(fit_, {points}, fit_.emulator().host());
  }
  /// By how much a predicted row breaks the limits, in their spans, with this many sds added.
  double excess(const Prediction& prediction, std::size_t row, double sds) const;

 private:
  std::size_t objectives_;
  Runs training_;
  Fit fit_;
  std::vector<double> spans_;
};

}  // namespace winnow::decision
