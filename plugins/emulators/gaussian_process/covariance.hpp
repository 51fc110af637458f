// The pieces of the covariance that fitting and predicting share. Includes Eigen.
#pragma once

#include "hyperparameters.hpp"
#include "numerics/algebra/eigen.hpp"

namespace winnow::gp {

/// Correlations stop falling near 1e-100, before products of them become slow denormal numbers.
inline constexpr double largest_exponent = 230;

/// warp(x; b) = log(1 + (eᵇ − 1) x) / b maps [0, 1] onto itself. It stretches the lower end when
/// b > 0 and the upper when b < 0, and goes on straight outside.
ArrayXd warp(const ArrayXd& x, double bend);
/// Its derivative in b, for x in [0, 1].
ArrayXd warp_slope(const ArrayXd& x, double bend);

/// A row per point: its active inputs, warped, centred and multiplied by their rates. Then its
/// place across the slant, if there is one.
MatrixXd scaled_coordinates(const MatrixXd& points, const Hyperparameters& hyper);

/// A row per point: 1, then Legendre polynomials of each active input.
MatrixXd trend_basis(const MatrixXd& points, const Hyperparameters& hyper);

/// Correlations between the rows of a and the rows of b, which are scaled coordinates.
MatrixXd correlations(const MatrixXd& a, const MatrixXd& b, Kernel kernel);

/// The lower triangles of the covariances among the rows of z, less the nugget, and of their
/// derivatives in r². The diagonal of the latter is 0, since no hyperparameter moves r there.
void own_covariances(const MatrixXd& z, const Hyperparameters& hyper, MatrixXd& values,
                     MatrixXd* slopes);

}  // namespace winnow::gp
