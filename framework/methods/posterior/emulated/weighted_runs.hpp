#pragma once

#include "methods/posterior/emulated/chart.hpp"
#include "methods/posterior/emulated/replicate_noise.hpp"

namespace winnow::posterior {

/// The runs that an emulator learns from, and how much each matters.
struct WeightedRuns {
  Runs runs;  ///< with unit inputs, and the targets' outputs
  Matrix scores;
  /// 1 for a run that comes near the data, and less the further that it misses them.
  std::vector<double> weights;
  /// The least energy of any run, and how far above that a run is still near.
  double least_energy, near_loss;
  /// The point of the best run. Runs are compared under its values of the likelihood's parameters.
  Matrix reference;
  bool noise_free;

  /// Without noise, only the first run at each point is kept. If its size is unknown, all are near.
  static WeightedRuns of(const Runs& runs, const Matrix& scores, const Chart& chart,
                         const StatedLikelihood& stated, const ReplicateNoise& noise);
  double weight_at(double energy) const {
    return near_loss / std::clamp(energy - least_energy, near_loss, 1e100);
  }
  WeightedRuns select(std::span<const std::size_t> rows) const;
  /// The runs of one of `tuning::folds` folds, or the others. Runs at one point share a fold.
  std::vector<std::size_t> fold(std::size_t number, bool others) const;
};

}  // namespace winnow::posterior
