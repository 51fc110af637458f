// Sequential Monte Carlo on the unit cube (Del Moral, Doucet and Jasra 2006).
#pragma once

#include "numerics/sampling/chains.hpp"
#include "numerics/sampling/mcmc_kernel.hpp"

namespace winnow {

/// Carries a population along the densities exp(−base − β × energy), as β rises from 0. Either may
/// be infinite.
class Tempering {
 public:
  /// `start` holds draws from exp(−base), all of which `admit` passes.
  Tempering(Matrix start, Evaluate base, Evaluate energy, const Host& host, Admit admit = {});
  Tempering(const Tempering&) = delete;
  Tempering& operator=(const Tempering&) = delete;
  ~Tempering() = default;

  /// The base of a start that is uniform.
  static std::vector<double> flat(const Matrix& points, double /*ceiling*/) {
    return std::vector<double>(points.rows());
  }

  /// Raises β in steps that each keep half of the weight. `effort` scales the moves after the last.
  const Matrix& advance(double goal, double effort, Random& random);

 private:
  std::vector<double> values_at(const Matrix& points) const;

  Evaluate base_, energy_;
  Density density_;
  double inverse_temperature_ = 0;
  Particles population_;
  McmcKernel kernel_;
};

}  // namespace winnow
