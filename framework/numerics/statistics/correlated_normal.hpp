#pragma once

#include <span>
#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

struct NormalTerms {
  double distance;         ///< xᵀV⁻¹x
  double log_determinant;  ///< log |V|
};

/// One kind of error in some variables, for many cases.
struct ErrorKind {
  Matrix correlation;  ///< between the variables, the same in each case
  Matrix sds;          ///< a row per case
};

/// For each row of `errors`, under the normal whose variables have a variance of 1 and are
/// correlated through these kinds of error. The matrices are too small to fill a vector, so
/// many cases are factorised side by side. The tests compare it with `cholesky_in_place`.
std::vector<NormalTerms> correlated_normals(std::span<const ErrorKind> kinds, const Matrix& errors);

/// The same for many variables, whose correlations are given as the factors of factor_model.hpp.
/// By Woodbury's identity, its time is linear in the variables.
std::vector<NormalTerms> factor_normals(std::span<const ErrorKind> kinds, const Matrix& errors);

}  // namespace winnow
