#include "numerics/statistics/normal.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

double dot(const double* a, const double* b, std::size_t count) {
  return std::inner_product(a, a + count, b, 0.0);
}

}  // namespace

double squared_length(std::span<const double> values) {
  return dot(values.data(), values.data(), values.size());
}

void cholesky_in_place(Matrix& matrix) {
  const Cholesky factor(to_eigen(matrix));
  for (Index i = 0; i < factor.lower.rows(); ++i) {
    for (Index j = 0; j <= i; ++j) matrix(i, j) = factor.lower(i, j);
  }
}

void solve_lower(const Matrix& lower, std::span<double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = (values[i] - dot(lower.row(i).data(), values.data(), i)) / lower(i, i);
  }
}

void whiten_with_pivoting(Matrix covariance, std::span<double> errors) {
  constexpr double rounding_share = 1e-12;  // of the largest variance
  const PivotedCholesky factor(to_eigen(covariance), rounding_share);
  std::vector<double> white = to_vector(to_eigen(errors)(factor.pivots));
  covariance = to_table(factor.lower);
  solve_lower(covariance, white);
  std::ranges::fill(errors, std::nan(""));
  for (std::size_t k = 0; k < white.size(); ++k) errors[factor.pivots[k]] = white[k];
}

Matrix covariance_of(const Matrix& rows) {
  const std::size_t size = rows.columns();
  std::vector<double> mean(size);
  for (std::size_t k = 0; k < size; ++k) mean[k] = mean_of(rows.column(k));
  const double weight = 1 / std::max(1.0, static_cast<double>(rows.rows()) - 1);
  Matrix covariance(size, size);
  std::vector<double> centred(size);
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    for (std::size_t k = 0; k < size; ++k) centred[k] = rows(i, k) - mean[k];
    for (std::size_t j = 0; j < size; ++j) {
      const double scaled = weight * centred[j];
      for (std::size_t k = 0; k < size; ++k) covariance(j, k) += scaled * centred[k];
    }
  }
  return covariance;
}

FittedNormal::FittedNormal(const Matrix& rows, double inflation) : factor_(covariance_of(rows)) {
  for (std::size_t j = 0; j < rows.columns(); ++j) {
    mean_.push_back(mean_of(rows.column(j)));
    for (double& entry : factor_.row(j)) entry *= inflation;
  }
  cholesky_in_place(factor_);
  for (std::size_t j = 0; j < mean_.size(); ++j) log_scale_ += std::log(factor_(j, j));
}

void FittedNormal::whiten(std::span<double> point) const {
  for (std::size_t k = 0; k < point.size(); ++k) point[k] -= mean_[k];
  solve_lower(factor_, point);
}

double FittedNormal::log_density(std::span<const double> point) const {
  std::vector<double> white(point.begin(), point.end());
  whiten(white);
  return -squared_length(white) / 2 - log_scale_;
}

void FittedNormal::colour(std::span<double> point) const {
  for (std::size_t k = point.size(); k-- > 0;) {
    point[k] = mean_[k] + dot(factor_.row(k).data(), point.data(), k + 1);
  }
}

}  // namespace winnow
