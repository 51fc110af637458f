#pragma once

#include <vector>
#include <winnow/matrix.hpp>

namespace winnow::gp {

/// The unit vector w for which a polynomial in w·x fits the values best (Hokanson and Constantine
/// 2018). It finds a ridge from too few points for a process with a length scale for each input to
/// show it. Empty if nothing fits.
std::vector<double> ridge_direction(const Matrix& points, const std::vector<double>& values);

}  // namespace winnow::gp
