#pragma once

#include <functional>
#include <span>
#include <vector>

namespace winnow {

/// Returns the value at x, and writes the gradient there.
using Objective = std::function<double(std::span<const double> x, std::span<double> gradient)>;

struct Minimum {
  std::vector<double> x;
  double value;
};

/// The best point that L-BFGS sees within the bounds. It stops after `most_steps` evaluations, or
/// once ten in a row have gained less than `tolerance` between them.
Minimum minimise(const Objective& objective, std::vector<double> start,
                 const std::vector<double>& lower, const std::vector<double>& upper, int most_steps,
                 double tolerance);

}  // namespace winnow
