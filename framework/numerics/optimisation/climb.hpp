#pragma once

#include <functional>
#include <vector>
#include <winnow/random.hpp>
#include <winnow/space.hpp>

namespace winnow {

/// A value per point. NaN counts as lowest.
using Heights = std::function<std::vector<double>(const Matrix& points)>;

/// Moves each point uphill by random steps that shrink, within the cube and its constraints, and
/// returns the heights reached. Some steps go along differences of `guides`, which are feasible
/// points, so that a point on a tilted face can move along it.
std::vector<double> climb(const Space& space, Matrix& points, const Heights& heights,
                          const Matrix& guides, int steps, Random& random);

}  // namespace winnow
