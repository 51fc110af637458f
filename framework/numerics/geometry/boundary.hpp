// The corners and faces of the part of the cube that meets the constraints. An emulator is least
// sure there, and uniform draws seldom come near.
#pragma once

#include <winnow/host.hpp>
#include <winnow/random.hpp>
#include <winnow/space.hpp>

namespace winnow {

/// Whether all corners can be listed.
bool has_few_corners(const Space& space);

/// All corners if they are few, else `count` random ones. One that rounding, a strict inequality or
/// a curved constraint leaves outside moves toward `inner` until it is just within.
Matrix feasible_corners(const Space& space, std::size_t count, std::span<const double> inner,
                        Random& random);

/// Feasible points of each kind, with their integer inputs snapped.
struct Cover {
  Matrix uniform;
  Matrix corners;
  Matrix faces;  ///< on edges and faces of every dimension

  static Cover of(const Space& space, std::size_t count, const Host& host, Random& random);
  /// Joins the three kinds of point, in the order above.
  Matrix all() const;
};

}  // namespace winnow
