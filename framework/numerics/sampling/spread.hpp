// Choosing well-spread points, also where constraints leave only part of the cube.
#pragma once

#include <vector>
#include <winnow/host.hpp>
#include <winnow/matrix.hpp>
#include <winnow/random.hpp>
#include <winnow/space.hpp>

namespace winnow {

/// `count` rows of `pool`, each the furthest from `taken` and from those chosen before it. Each
/// coordinate is measured in units of its spread in the pool.
std::vector<std::size_t> spread_rows(const Matrix& pool, std::size_t count,
                                     const Matrix& taken = {});

/// Uniform draws from the part of the cube that meets the constraints, however small it is.
/// Throws `BadOption` if there is none.
Matrix feasible_points(const Space& space, std::size_t count, const Host& host, Random& random);

/// The rows that meet the constraints.
Matrix feasible_rows(const Space& space, const Matrix& points);

}  // namespace winnow
