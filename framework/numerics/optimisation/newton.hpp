#pragma once

#include <cmath>
#include <winnow/matrix.hpp>

#include "numerics/optimisation/optimise.hpp"

namespace winnow {

struct Slopes {
  std::vector<double> gradient;
  Matrix curvature;  ///< need only be near the second derivatives, but may not be indefinite
};

/// `slopes` gives those at the last point that `value` saw, so a refused step costs only a value.
struct CurvedObjective {
  std::function<double(std::span<const double> x)> value;
  std::function<Slopes()> slopes;
};

/// Newton's method within bounds, and within a box around each point that grows while the steps
/// gain what they promise. A step of 1 should be a large one in each coordinate. It stops
/// once a step gains less than `tolerance`, or gains too little to get below `to_beat`.
Minimum minimise_curved(const CurvedObjective& objective, std::vector<double> start,
                        const std::vector<double>& lower, const std::vector<double>& upper,
                        int most_steps, double tolerance, double to_beat = HUGE_VAL);

}  // namespace winnow
