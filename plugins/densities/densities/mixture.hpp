// The errors of a synthetic likelihood as a mixture whose place, spread, correlations and weights a
// network gives. It follows skew, several modes, and a variance that depends on the inputs.
#pragma once

#include "density_network.hpp"
#include "synthetic.hpp"

namespace densities {

/// With r a run's whitened errors, and m, s, a, b and π functions of the inputs:
///
///     e = (r − m) exp(−s),   zⱼ = eⱼ + aⱼ eⱼ₋₁ + bⱼ eⱼ₋₂,   z ~ Σₖ πₖ t(cₖ, (UₖUₖᵀ)⁻¹)
struct MixtureHead {
  Index width, components;

  Index output_count() const { return 4 * width + components; }
  /// For each component: its centre, the logs of the diagonal of U, and if the targets are few, U.
  Index constants_each() const;
  ArrayXf first_constants(const ArrayXXf& errors) const;
  /// A value per row, and the slopes of their sum unless that is null.
  ArrayXf log_densities(const ArrayXXf& errors, const ArrayXXf& outputs, const ArrayXf& constants,
                        HeadSlopes* slopes) const;
};

class MixtureFit {
 public:
  MixtureFit(const MatrixXd& points, const MatrixXd& data, const winnow::Host& host,
             winnow::Random& random)
      : MixtureFit(points, data, MatrixXd(), host, random) {}

  MatrixXd log_likelihood(const MatrixXd& data, const MatrixXd& points) const;

 private:
  MixtureFit(const MatrixXd& points, const MatrixXd& data, MatrixXd residuals,
             const winnow::Host& host, winnow::Random& random);

  SyntheticFit synthetic_;
  MixtureHead head_;
  DensityNetwork network_;
};

}  // namespace densities
