#pragma once

#include <vector>
#include <winnow/matrix.hpp>

namespace winnow::learning {

using Simplex = std::vector<std::size_t>;

/// The Delaunay triangulation of distinct points, by Qhull: the rows at the corners of each
/// simplex. It is empty if the points do not span their space.
std::vector<Simplex> triangulate(Matrix points);

}  // namespace winnow::learning
