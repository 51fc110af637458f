// The points among which the next runs are chosen.
#pragma once

#include "numerics/geometry/boundary.hpp"
#include "situation.hpp"

namespace winnow::learning {

/// In each simplex of the Delaunay triangulation of the sites and the corners, the point with the
/// largest standard error (Ellis et al., Algorithm 2). At most `count`, the least sure first. None
/// if there would be too many simplices.
Matrix simplex_candidates(const Situation& situation, const Matrix& corners, std::size_t count,
                          Random& random);

/// Returns the least certain points of the cover and local peaks of the standard error, a third of
/// `count` of each.
Matrix drawn_candidates(const Situation& situation, const Cover& cover, std::size_t count,
                        Random& random);

}  // namespace winnow::learning
