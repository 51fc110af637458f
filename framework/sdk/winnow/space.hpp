#pragma once

#include <winnow/abi.h>

#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

/// The varied inputs, scaled to the unit cube, as designs and acquisitions see them.
class Space {
 public:
  explicit Space(const winnow_space& space) : space_(&space) {}

  std::size_t dimension() const { return space_->dimension; }
  /// How many whole values an input has; 0 if it is continuous.
  std::size_t levels(std::size_t input) const { return space_->levels[input]; }
  bool constrained() const { return space_->violation != nullptr; }

  /// Moves each integer coordinate to the exact place of its value.
  void snap(Matrix& points) const { space_->snap(space_->context, points.rows(), points.data()); }

  /// Per point: 0 if it meets the constraints, else how far it is from doing so.
  std::vector<double> violation(const Matrix& points) const {
    std::vector<double> result(points.rows());
    if (constrained()) {
      space_->violation(space_->context, points.rows(), points.data(), result.data());
    }
    return result;
  }

  /// With linear constraints, a row (a, b) for each a · u <= b. Here u is a point's position from 0
  /// to 1 in each range, measured linearly in the user's units.
  Matrix half_spaces() const {
    return Matrix::copy_of(space_->half_spaces, space_->half_space_count, dimension() + 1);
  }
  /// Converts such positions to points of the unit cube.
  void from_linear(Matrix& points) const {
    space_->from_linear(space_->context, points.rows(), points.data());
  }

 private:
  const winnow_space* space_;
};

}  // namespace winnow
