#pragma once

#include <cstdint>
#include <vector>
#include <winnow/host.hpp>
#include <winnow/matrix.hpp>

namespace winnow::regression {

/// A product of inputs, in rising order; an input may repeat. The empty term is the constant.
using Term = std::vector<std::uint64_t>;

/// A row per point and a column per term, with inputs moved from [0, 1] to [−1, 1].
Matrix term_values(const Matrix& points, const std::vector<Term>& terms);

struct StepwiseLimits {
  std::size_t degree;
  std::size_t terms;
};

/// Adds the term that most lowers the weighted squares for as long as that improves the Bayesian
/// information criterion, then drops terms while that does. Every term up to degree 2 is on offer
/// (for up to 40 inputs), and so is any chosen term times an input.
std::vector<Term> choose_terms(const Matrix& points, const std::vector<double>& values,
                               const std::vector<double>& weights, StepwiseLimits limits,
                               const Host& host);

/// Weighted least squares, where a weight is the inverse of its value's variance.
struct LeastSquares {
  std::vector<double> coefficients;
  Matrix covariance;
  std::vector<double> fitted;
  std::vector<double> leverage;

  LeastSquares(const Matrix& basis, const std::vector<double>& values,
               const std::vector<double>& weights);
};

/// basis × coefficients; the diagonal of basis × covariance × basisᵀ; and all of it.
std::vector<double> combine(const Matrix& basis, const std::vector<double>& coefficients);
std::vector<double> combined_variance(const Matrix& basis, const Matrix& covariance);
Matrix combined_covariance(const Matrix& basis, const Matrix& covariance);

}  // namespace winnow::regression
