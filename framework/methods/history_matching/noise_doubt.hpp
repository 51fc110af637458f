#pragma once

#include <algorithm>
#include <cmath>

#include "methods/history_matching/tuning.hpp"
#include "runtime/store/fields.hpp"

namespace winnow::history_matching {

/// The variance of the log of the true noise about the emulated one. Unusually large noise is known
/// far less well, since it comes from rare runs and changes quickly with the inputs.
struct NoiseDoubt {
  double usual_noise = 0;
  double where_usual = 0, where_large = 0;

  WINNOW_FIELDS(usual_noise, where_usual, where_large)

  /// From 0 at the usual noise to 1 at a wild one.
  double largeness(double noise) const {
    return std::clamp((noise / (usual_noise + 1e-300) - 1) / (tuning::wild_noise_factor - 1), 0.0,
                      1.0);
  }
  double at(double noise) const {
    return where_usual + largeness(noise) * (where_large - where_usual);
  }
};

}  // namespace winnow::history_matching
