#pragma once

#include <span>

#include "numerics/outputs/replicates.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow {

/// The training runs at some of their sites.
Training training_at(const Training& all, const Sites& sites, std::span<const std::size_t> chosen);

/// Predictions at `points`, each made without the runs there, on the working scales of `fit`.
/// An emulator that cannot cross-validate is fitted again to five folds.
Prediction predict_held_out(const Fit& fit, const Training& training, const Matrix& points,
                            const Host& host);

/// Whether the replicates show that the simulator has no noise: all are identical, and for at least
/// one output that is unlikely to be chance.
bool repeats_exactly(const Runs& runs, const Sites& sites);
/// The same test, for every output that varies. A rare count may be noisy beside exact outputs.
bool each_output_repeats(const Runs& runs, const Sites& sites);

}  // namespace winnow
