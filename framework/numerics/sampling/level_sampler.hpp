#pragma once

#include "numerics/sampling/mcmc_kernel.hpp"

namespace winnow {

/// Uniform draws from {value <= level}, a share `volume` of the unit cube.
struct LevelSet {
  Particles population;
  double level = std::numeric_limits<double>::max();
  double volume = 1;
  double log_volume_variance = 0;  ///< if the moves mixed perfectly
};

struct Descent {
  double goal = 1;           ///< the level to reach
  std::size_t count = 2000;  ///< points wanted
  double least_volume = 0;   ///< stop above the goal rather than go below this
  double effort = 1;         ///< scales the moves at each level
  /// Called with each set and the next level. Returning false ends the descent there.
  std::function<bool(const LevelSet&, double next_level)> before_step{};
};

/// Subset simulation (Au and Beck 2001). The level falls in steps that each keep a quarter of the
/// points; those are copied and moved; the product of the kept shares is the volume. While a set is
/// large, it is cheaper to fill it by rejection from the cube. It starts from `start`, or from the
/// cube if that has no points. A level that stops falling while still above the goal means that the
/// set is empty, and the points then surround the least value found.
LevelSet descend(const Evaluate& evaluate, LevelSet start, std::size_t dimension,
                 const Descent& descent, const Host& host, Random& random);

Matrix uniform_points(std::size_t count, std::size_t dimension, Random& random);

}  // namespace winnow
