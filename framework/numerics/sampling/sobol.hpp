#pragma once

#include <winnow/matrix.hpp>
#include <winnow/random.hpp>

namespace winnow {

/// The first points of a Sobol sequence, scrambled by nested digit flips (Owen 1995). Every run of
/// 2ᵐ points from the start keeps the sequence's balance, and each point is uniform on the cube.
Matrix sobol_points(std::size_t count, std::size_t dimension, Random& random);

}  // namespace winnow
