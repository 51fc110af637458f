#pragma once

#include <span>
#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

/// Replaces the lower triangle of a small symmetric matrix with its Cholesky factor. A pivot that
/// rounding has made too small is raised, so a singular matrix is tolerated.
void cholesky_in_place(Matrix& matrix);

/// Solves L x = b for the lower triangle L, in place.
void solve_lower(const Matrix& lower, std::span<double> values);

/// Makes errors with this covariance independent and standard, taking the most uncertain first
/// (the pivoted Cholesky factor). One that the others determine to within rounding becomes NaN.
void whiten_with_pivoting(Matrix covariance, std::span<double> errors);

/// The sample covariance of a table's columns.
Matrix covariance_of(const Matrix& rows);

/// A multivariate normal fitted to rows, with its covariance multiplied by `inflation`.
class FittedNormal {
 public:
  explicit FittedNormal(const Matrix& rows, double inflation = 1);
  /// Moves the mean and the covariance this share of the way to those of other rows.
  void move_toward(const Matrix& rows, double share);

  /// From a point to independent standard normal coordinates, and back; in place.
  void whiten(std::span<double> point) const;
  void colour(std::span<double> point) const;
  /// Leaves out the constant that all normals of this dimension share.
  double log_density(std::span<const double> point) const;

 private:
  void factorise();

  std::vector<double> mean_;
  Matrix covariance_, factor_;
  double log_scale_ = 0;
};

double squared_length(std::span<const double> values);

}  // namespace winnow
