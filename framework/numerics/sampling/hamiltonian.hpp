#pragma once

#include "numerics/sampling/mcmc_kernel.hpp"

namespace winnow {

/// Hamiltonian Monte Carlo (Neal 2011) for the density exp(−energy) on the unit cube, with slopes
/// by finite differences. Among many inputs it crosses a thin curved ridge for far less work than a
/// random walk. It moves in logits, in which products of small inputs are sums.
class HamiltonianChains {
 public:
  /// The spread of `guides` shapes the moves.
  HamiltonianChains(Evaluate energy, const Matrix& starts, const Matrix& guides);

  /// Moves every chain along one trajectory. While it `tunes` its step, the moves are not exact.
  void move(bool tunes, Random& random);
  Matrix points() const;

 private:
  /// Minus the log density of each chain's logits, and its slopes along the axes.
  struct Heights {
    std::vector<double> values;
    Matrix slopes;
  };
  Heights heights_at(const Matrix& logits) const;

  Evaluate energy_;
  Matrix axes_;  ///< a row each, in which the guides have a variance of 1
  Matrix logits_;
  Heights heights_;
  double step_ = 0.1;
};

}  // namespace winnow
