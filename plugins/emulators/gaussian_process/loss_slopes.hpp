// The first and second derivatives of the restricted likelihood. Includes Eigen.
#pragma once

#include "conditioned.hpp"

namespace winnow::gp {

/// In the order: log rates, bends, log variance, log nugget, log noise. With α = Qy, uₐ = ∂C/∂θₐ α,
///
///     gradientₐ = ½ tr((Q − ααᵀ) ∂C/∂θₐ)        informationₐᵦ = ½ uₐᵀQuᵦ
///
/// The latter is the average information (Gilmour, Thompson and Cullis 1995). It stands in for the
/// second derivatives, is never indefinite, and costs n² for each θ where they would cost n³.
struct LossSlopes {
  VectorXd gradient;
  MatrixXd information;

  void operator+=(const LossSlopes& other) {
    gradient += other.gradient;
    information += other.information;
  }
};

/// `state` must have been computed with its slopes. Its factor is overwritten.
LossSlopes loss_slopes(const Observations& data, const Hyperparameters& hyper, Conditioned& state);

}  // namespace winnow::gp
