#include "numerics/statistics/normal.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// Several sums are kept, so that no addition waits for the one before.
double dot(const double* a, const double* b, std::size_t count) {
  using Part = Eigen::Array4d;
  const std::size_t whole = count - count % Part::SizeAtCompileTime;
  Part sums = Part::Zero();
  for (std::size_t k = 0; k < whole; k += Part::SizeAtCompileTime)
    sums += Part(a + k) * Part(b + k);
  return std::inner_product(a + whole, a + count, b + whole, sums.sum());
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
  MatrixXd centred = to_eigen(rows);
  centred.rowwise() -= centred.colwise().mean().eval();
  return to_table(centred.transpose() * centred /
                  std::max(1.0, static_cast<double>(rows.rows()) - 1));
}

FittedNormal::FittedNormal(const Matrix& rows, double inflation)
    : mean_(to_vector(to_eigen(rows).colwise().mean())),
      covariance_(to_table(inflation * to_eigen(covariance_of(rows)))) {
  factorise();
}

void FittedNormal::move_toward(const Matrix& rows, double share) {
  mean_ = to_vector((1 - share) * to_eigen(mean_) +
                    share * to_eigen(rows).colwise().mean().transpose());
  covariance_ =
      to_table((1 - share) * to_eigen(covariance_) + share * to_eigen(covariance_of(rows)));
  factorise();
}

void FittedNormal::factorise() {
  factor_ = covariance_;
  cholesky_in_place(factor_);
  log_scale_ = 0;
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
