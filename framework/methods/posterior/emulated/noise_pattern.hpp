#pragma once

#include "methods/posterior/emulated/emulated_likelihood.hpp"

namespace winnow::posterior {

/// The inputs that show in how the outputs' noises go together, as a random effect's size does. The
/// data then tell of such an input, but neither kind of likelihood is sure to hear it.
class NoisePattern {
 public:
  NoisePattern() = default;
  NoisePattern(const EmulatedLikelihood& likelihood, Random& random);

  /// Those of them in which draws with these scores are hardly narrower than the runs.
  std::vector<std::string> unheard_inputs(const Matrix& scores, const InputSpace& space) const;

 private:
  /// Each input's place, and the variance of its score among the runs.
  std::vector<std::pair<std::size_t, double>> inputs_;
};

}  // namespace winnow::posterior
